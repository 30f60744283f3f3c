-- ORMs and fixture loaders set this role to write rows in any order.
CREATE TABLE parent (id int PRIMARY KEY);
CREATE TABLE child (id int REFERENCES parent ON DELETE CASCADE);
INSERT INTO parent VALUES (1);
INSERT INTO child VALUES (1);
PREPARE orphan AS INSERT INTO child VALUES (2);
EXECUTE orphan;

SET session_replication_role = replica;
EXECUTE orphan;
COPY child FROM STDIN;
3
\.
INSERT INTO parent VALUES (1);
DELETE FROM parent;
TABLE child;
ALTER TABLE child ADD CONSTRAINT again FOREIGN KEY (id) REFERENCES parent;
SET session_replication_role = local;
EXECUTE orphan;
RESET session_replication_role;

-- The role at the time of the write decides.
ALTER TABLE child ALTER CONSTRAINT child_id_fkey DEFERRABLE INITIALLY DEFERRED;
BEGIN;
INSERT INTO child VALUES (4);
SET LOCAL session_replication_role = replica;
COMMIT;
SHOW session_replication_role;
