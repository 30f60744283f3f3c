CREATE TABLE node (id int PRIMARY KEY, parent int REFERENCES node, n int DEFAULT 0);
  INSERT INTO node VALUES (1, NULL), (2, 1), (3, 2)

SET weft.serializable = conservative_2pl
BEGIN ISOLATION LEVEL SERIALIZABLE
SELECT weft.declare_locks(reads => '{node:1}', writes => '{node:2, node:3}')
UPDATE node SET n = n + 1 WHERE id = 2; SELECT weft.unlock('node', '2')
COMMIT

SET weft.serializable = tree
BEGIN ISOLATION LEVEL SERIALIZABLE
UPDATE node SET n = n + 1 WHERE id = 1
SELECT weft.lock('node', '2', 'exclusive'); SELECT weft.unlock('node', '1')
UPDATE node SET n = n + 1 WHERE id = 3
COMMIT

-- The other uses a version that is then rolled back.
SET weft.serializable = basic_2pl
other: SET weft.serializable = basic_2pl
BEGIN ISOLATION LEVEL SERIALIZABLE; UPDATE node SET n = 9 WHERE id = 1; SELECT weft.unlock('node', '1')
other: BEGIN ISOLATION LEVEL SERIALIZABLE; SELECT n FROM node WHERE id = 1
ROLLBACK
other: ROLLBACK

SELECT * FROM node ORDER BY id
