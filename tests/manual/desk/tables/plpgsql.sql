CREATE TABLE job (id int, done boolean);
CREATE TABLE old_job (LIKE job);
INSERT INTO job SELECT n, true FROM generate_series(1, 1500) n;
