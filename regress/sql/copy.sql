-- COPY's text and CSV formats, options and errors.
CREATE TABLE t (id int PRIMARY KEY, name varchar(8), note text DEFAULT 'none');

COPY t FROM stdin;
1	plain	\N
2	\\N	tab\there\nand a line
3	\101\x42\q	\x\b\f\r\v\\
4		\1011
\.
COPY t TO stdout;
COPY t TO stdout (FORMAT csv, HEADER);
COPY t (note, id) TO stdout (DELIMITER '|', NULL 'nil', HEADER);
COPY t TO stdout (FORMAT csv, FORCE_QUOTE *, QUOTE '''', ESCAPE '\');
COPY t TO stdout WITH CSV FORCE QUOTE name NULL AS 'plain';
COPY (SELECT '\.') TO stdout (FORMAT csv);
COPY (SELECT) TO stdout;
COPY (DELETE FROM t WHERE id > 0 RETURNING id) TO stdout;

COPY t FROM stdin (FORMAT csv, HEADER match);
id,name,note
1,"a,b","say ""hi"""
2,"",
3,x"y,"z,"two
lines"
\.
COPY t FROM stdin (FORMAT csv, FORCE_NULL (name), FORCE_NOT_NULL (note), ESCAPE '\');
4,"",
5,"a\"b\\","c\d"
\.
SELECT id, quote_nullable(name) AS name, quote_nullable(note) AS note FROM t ORDER BY id;
DELETE FROM t;

-- WHERE sees the defaults of the columns that the data lacks.
CREATE TABLE numbered (n int GENERATED ALWAYS AS IDENTITY, word text, kind text DEFAULT 'k',
                       size int GENERATED ALWAYS AS (length(word)) STORED);
COPY numbered (word) FROM stdin WHERE n % 2 = 1 AND kind = 'k';
one
two
three
\.
COPY numbered TO stdout;
SELECT * FROM numbered ORDER BY n;
COPY numbered (size) TO stdout;

-- Values take their columns' modifiers and domains.
CREATE DOMAIN positive AS int CHECK (VALUE > 0);
CREATE TABLE typed (n numeric(4, 1), c char(3), i interval year, p positive, a varchar(2)[]);
COPY typed FROM stdin;
1.26	a	2	1	{ab,c}
\.
COPY typed TO stdout;
COPY typed FROM stdin;
1	a	2	0	{}
\.

-- An error names the place, and nothing is loaded.
COPY t FROM stdin;
1	a	b
2x	a	b
\.
COPY t FROM stdin;
1	much too long	b
\.
COPY t FROM stdin;
1	a
\.
COPY t FROM stdin;
1	a	b	c
\.
COPY t FROM stdin;
1	a	b
1	a	b
\.
COPY t FROM stdin;
\N	a	b
\.
COPY t FROM stdin;
1	a	\xff
\.
COPY t FROM stdin (FORMAT csv, HEADER match);
id,title,note
\.
SELECT count(*) FROM t;

COPY t TO stdout (FORMAT xml);
COPY t TO stdout (colour 'red');
COPY t TO stdout (HEADER, HEADER);
COPY t TO stdout (HEADER match);
COPY t TO stdout (HEADER 2);
COPY t TO stdout (DELIMITER);
COPY t TO stdout (DELIMITER '::');
COPY t TO stdout (DELIMITER 'a');
COPY t TO stdout (DELIMITER ':', NULL 'a:b');
COPY t TO stdout (QUOTE '"');
COPY t TO stdout (FORMAT csv, QUOTE ',');
COPY t TO stdout (FORMAT csv, FORCE_NULL (id));
COPY t TO stdout (FORMAT csv, FORCE_QUOTE id);
COPY t (id) TO stdout (FORMAT csv, FORCE_QUOTE (name));
COPY t TO stdout (FORMAT binary, NULL '');
COPY t (id, id) TO stdout;
COPY t (missing) TO stdout;
COPY (INSERT INTO t VALUES (1)) TO stdout;
CREATE VIEW v AS SELECT * FROM t;
COPY v TO stdout;
BEGIN READ ONLY;
\copy t FROM /dev/null
ROLLBACK;
