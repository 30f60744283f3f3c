CREATE ROLE policy_user;
CREATE ROLE policy_owner;
CREATE TABLE member (name text, team int);
CREATE TABLE note (id int PRIMARY KEY, team int, body text CHECK (body <> ''), divisor int DEFAULT 1);
CREATE TABLE reply (note int REFERENCES note);
INSERT INTO member VALUES ('policy_user', 1), ('policy_owner', 2);
INSERT INTO note VALUES (1, 1, 'ours', 1), (2, 2, 'theirs', 0), (3, 1, 'locked', 1), (4, NULL, 'open', 1);
GRANT ALL ON member, note, reply TO PUBLIC;
ALTER TABLE note OWNER TO policy_owner, ENABLE ROW LEVEL SECURITY;
PREPARE ids AS SELECT array_agg(id ORDER BY id) FROM note;

-- With no policy, nothing is allowed.
SET ROLE policy_user;
EXECUTE ids;
INSERT INTO note VALUES (5, 1);
CREATE POLICY mine ON note USING (true);
RESET ROLE;
CREATE POLICY by_team ON note TO policy_user, policy_owner
  USING (EXISTS (SELECT FROM member WHERE name = current_user AND member.team = note.team));
CREATE POLICY unowned ON note FOR SELECT USING (team IS NULL);
CREATE POLICY unlocked ON note AS RESTRICTIVE FOR UPDATE USING (body <> 'locked') WITH CHECK (body <> 'bad');
CREATE POLICY unowned ON note;
CREATE POLICY wrong ON note FOR INSERT USING (true);
CREATE POLICY wrong ON note FOR SELECT WITH CHECK (true);
CREATE POLICY wrong ON note USING (count(*) > 0);
CREATE POLICY wrong ON note USING (id);
\d note

-- Reading. No condition meets a hidden row.
SET ROLE policy_user;
EXECUTE ids;
SELECT id FROM note WHERE 1 / divisor = 1 ORDER BY 1;
SELECT id FROM note WHERE id = 2 OR id = 1;
SELECT n, body FROM generate_series(1, 2) n LEFT JOIN note ON id = n ORDER BY 1;
SELECT max(id) FROM note WHERE id < 3;
SELECT id FROM note ORDER BY 1 FOR UPDATE;
COPY note (id) TO STDOUT;
SET row_security = off;
EXECUTE ids;
RESET row_security;

-- Writing.
INSERT INTO note VALUES (5, 1, 'new') RETURNING id;
INSERT INTO note VALUES (6, 2, '');
INSERT INTO note VALUES (6, 1, '');
INSERT INTO note VALUES (2, 1, 'taken');
UPDATE note SET body = 'changed' RETURNING id;
UPDATE note SET body = 'bad';
UPDATE note SET team = 2 WHERE id = 1;
INSERT INTO note VALUES (1, 1, 'upsert') ON CONFLICT (id) DO UPDATE SET body = excluded.body RETURNING body;
INSERT INTO note VALUES (2, 1, 'upsert') ON CONFLICT (id) DO UPDATE SET body = excluded.body;
INSERT INTO note VALUES (1, 1, 'upsert') ON CONFLICT (id) DO UPDATE SET body = 'bad';
MERGE INTO note USING (VALUES (3)) v (n) ON id = n WHEN MATCHED THEN UPDATE SET body = 'merged';
MERGE INTO note USING (VALUES (4)) v (n) ON id = n WHEN MATCHED THEN DELETE;
MERGE INTO note USING (VALUES (2)) v (n) ON id = n WHEN MATCHED THEN DELETE WHEN NOT MATCHED THEN INSERT VALUES (7, 1);
DELETE FROM note WHERE id <> 1 RETURNING id;
INSERT INTO reply VALUES (2);

-- The owner, and views.
SET ROLE policy_owner;
EXECUTE ids;
ALTER TABLE note FORCE ROW LEVEL SECURITY;
EXECUTE ids;
INSERT INTO reply VALUES (1);
RESET ROLE;
CREATE VIEW owners_notes AS SELECT id, body FROM note;
ALTER VIEW owners_notes OWNER TO policy_owner;
ALTER POLICY by_team ON note USING (team = 2);
UPDATE owners_notes SET body = 'seen' RETURNING id;
ALTER ROLE policy_owner BYPASSRLS;
SELECT count(*) FROM owners_notes;

-- Policies follow renames, and hold on to what they name.
ALTER POLICY by_team ON note TO policy_user USING (team IN (SELECT team FROM member WHERE member.team <= note.id));
ALTER POLICY by_team ON note RENAME TO teams;
ALTER TABLE member RENAME team TO crew;
ALTER TABLE note RENAME TO memo;
SELECT policyname, permissive, roles, cmd, qual, with_check FROM pg_policies ORDER BY 1;
ALTER TABLE memo ALTER team TYPE bigint;
DROP TABLE member;
CREATE POLICY circular ON memo FOR SELECT USING (id IN (SELECT id FROM memo));
SET ROLE policy_user;
TABLE memo;
RESET ROLE;
DROP POLICY circular ON memo;
DROP POLICY IF EXISTS circular ON memo;
DROP ROLE policy_user;
DROP OWNED BY policy_user;
SELECT polname FROM pg_policy ORDER BY 1;
DROP OWNED BY policy_owner CASCADE;
DROP ROLE policy_user, policy_owner;
