-- Ordered-set and hypothetical-set aggregates.
CREATE TEMP TABLE laps (team text, seconds int);
INSERT INTO laps VALUES ('a', 61), ('a', 64), ('a', 64), ('a', 70), ('a', NULL), ('b', 58), ('c', NULL);

SELECT team, percentile_cont(0.9) WITHIN GROUP (ORDER BY seconds),
       percentile_disc(0.25) WITHIN GROUP (ORDER BY seconds DESC),
       mode() WITHIN GROUP (ORDER BY seconds)
FROM laps GROUP BY team ORDER BY team;
SELECT percentile_cont(ARRAY[0, 0.3, NULL, 1]) WITHIN GROUP (ORDER BY seconds * interval '1 s'),
       percentile_disc(ARRAY[[0.1], [1]]) WITHIN GROUP (ORDER BY team) FILTER (WHERE seconds > 0)
FROM laps;
SELECT rank(65) WITHIN GROUP (ORDER BY seconds), dense_rank(65) WITHIN GROUP (ORDER BY seconds),
       percent_rank(64) WITHIN GROUP (ORDER BY seconds DESC),
       cume_dist('a', 64.0) WITHIN GROUP (ORDER BY team, seconds)
FROM laps;
SELECT share, percentile_disc(share) WITHIN GROUP (ORDER BY seconds)
FROM laps, (VALUES (0.0), (0.5), (1.0)) v(share) GROUP BY share ORDER BY share;
SELECT rank(1) WITHIN GROUP (ORDER BY seconds), mode() WITHIN GROUP (ORDER BY seconds) FROM laps WHERE false;

CREATE TEMP VIEW medians AS
SELECT percentile_cont(0.5) WITHIN GROUP (ORDER BY seconds DESC), mode() WITHIN GROUP (ORDER BY team) FROM laps;
SELECT pg_get_viewdef('medians');
SELECT * FROM medians;

-- Errors
SELECT percentile_cont(1.5) WITHIN GROUP (ORDER BY seconds) FROM laps;
SELECT percentile_cont(seconds) WITHIN GROUP (ORDER BY seconds) FROM laps;
SELECT percentile_cont(0.5, 1) FROM laps;
SELECT sum() WITHIN GROUP (ORDER BY seconds) FROM laps;
SELECT rank(1) WITHIN GROUP (ORDER BY team) FROM laps;
SELECT mode() WITHIN GROUP (ORDER BY team) OVER () FROM laps;
SELECT (SELECT max(min(seconds))) FROM laps;
