-- The README's write skew, as a script for the weft shell. Each name is a connection.
CREATE TABLE on_call (doctor text PRIMARY KEY);
INSERT INTO on_call VALUES ('alice'), ('bob');

alice: BEGIN ISOLATION LEVEL SNAPSHOT; SELECT count(*) FROM on_call;
bob:   BEGIN ISOLATION LEVEL SNAPSHOT; SELECT count(*) FROM on_call;
alice: DELETE FROM on_call WHERE doctor = 'alice';
bob:   DELETE FROM on_call WHERE doctor = 'bob';
alice: COMMIT;
bob:   COMMIT;
