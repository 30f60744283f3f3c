-- Texts long enough for the regular expression automaton to take pauses.
SELECT length(substring(repeat('ab', 100000) || 'c' from '(?:a|ab|abc)*')) AS longest,
       length(regexp_replace(repeat('ab', 100000) || 'c', '(?:a|ab|abc)*', 'x')) AS replaced,
       repeat('a', 200000) ~ '^(a|aa)*(a|aa)*[bc]' AS fails,
       repeat('a', 200000) ~ '^(a|aa)*b|a$' AS matches;
