-- A reader's conditions never meet the rows that a barrier hides: the casts would fail on them.
CREATE TABLE entry (id int PRIMARY KEY, body text);
CREATE TABLE published (id int);
INSERT INTO entry VALUES (1, 'secret'), (2, '20'), (3, '30');
INSERT INTO published VALUES (2), (3);
CREATE VIEW tested WITH (security_barrier) AS
  SELECT * FROM entry WHERE EXISTS (SELECT FROM published WHERE published.id = entry.id);
CREATE VIEW joined AS SELECT entry.* FROM entry JOIN published USING (id);
ALTER VIEW joined SET (security_barrier = on);
CREATE VIEW outermost AS SELECT * FROM joined;
SELECT * FROM tested WHERE body::int = 20;
SELECT * FROM joined WHERE body::int = 20;
SELECT * FROM outermost WHERE body::int = 20 AND id < 3;
SELECT * FROM joined WHERE id = 1 AND body::int = 20;
SELECT n, id FROM (VALUES (20), (40)) AS wanted (n) LEFT JOIN joined ON body::int = n ORDER BY n;
SELECT * FROM joined WHERE body::int = 30 FOR UPDATE;
DROP VIEW outermost, joined, tested;
DROP TABLE entry, published;
