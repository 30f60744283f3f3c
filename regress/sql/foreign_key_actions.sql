CREATE TABLE shelves (room text, place int, PRIMARY KEY (room, place));
INSERT INTO shelves VALUES ('attic', 1), ('attic', 2), ('cellar', 1), ('hall', 0);

-- A null excuses a reference, unless it is MATCH FULL and only partly null.
CREATE TABLE boxes (room text, place int, FOREIGN KEY (room, place) REFERENCES shelves);
CREATE TABLE crates (room text, place int, FOREIGN KEY (room, place) REFERENCES shelves MATCH FULL);
INSERT INTO boxes VALUES ('attic', 1), ('garden', NULL);
INSERT INTO boxes VALUES ('garden', 1);
\echo :LAST_ERROR_SQLSTATE
INSERT INTO crates VALUES ('attic', 2), (NULL, NULL);
INSERT INTO crates VALUES ('attic', NULL);
UPDATE crates SET place = NULL;
UPDATE boxes SET place = 2 WHERE room = 'garden';
DELETE FROM shelves WHERE room = 'attic';
UPDATE shelves SET place = 3 WHERE place = 2;
UPDATE shelves SET place = place;
DROP TABLE boxes, crates;

-- Every action, for updates and deletions.
CREATE TABLE followers (room text, place int,
    FOREIGN KEY (room, place) REFERENCES shelves ON UPDATE CASCADE ON DELETE CASCADE);
CREATE TABLE cleared (room text, place int,
    FOREIGN KEY (room, place) REFERENCES shelves ON UPDATE SET NULL ON DELETE SET NULL (place));
CREATE TABLE defaulted (room text DEFAULT 'hall', place int DEFAULT 0,
    FOREIGN KEY (room, place) REFERENCES shelves ON UPDATE SET DEFAULT ON DELETE SET DEFAULT);
INSERT INTO followers SELECT * FROM shelves;
INSERT INTO cleared SELECT * FROM shelves;
INSERT INTO defaulted SELECT * FROM shelves;
UPDATE shelves SET room = 'loft' WHERE room = 'attic' AND place = 1;
DELETE FROM shelves WHERE room = 'cellar';
SELECT * FROM followers;
SELECT * FROM cleared;
SELECT * FROM defaulted;
-- The default must itself be there.
DELETE FROM shelves WHERE room = 'hall';
-- An action's own error names the statement behind it.
ALTER TABLE followers ADD CHECK (place < 10);
UPDATE shelves SET place = 10 WHERE room = 'loft';
DROP TABLE followers, cleared, defaulted, shelves;

-- NO ACTION accepts a key that another row has taken over, and RESTRICT does not.
CREATE TABLE seats (number int PRIMARY KEY);
CREATE TABLE tickets (seat int REFERENCES seats);
INSERT INTO seats VALUES (1), (2);
INSERT INTO tickets VALUES (1);
UPDATE seats SET number = number - 1;
CREATE TABLE passes (seat int REFERENCES seats ON UPDATE RESTRICT);
DELETE FROM tickets;
INSERT INTO passes VALUES (0);
UPDATE seats SET number = number - 1;
DROP TABLE passes, tickets;

-- Actions fire in the order of their creation, and what they cause comes after all of them.
CREATE TABLE rows_of_seats (id int PRIMARY KEY, seat int REFERENCES seats ON DELETE CASCADE);
CREATE TABLE plaques (row_id int REFERENCES rows_of_seats,
    seat int REFERENCES seats ON DELETE CASCADE);
INSERT INTO rows_of_seats VALUES (1, 0);
INSERT INTO plaques VALUES (1, 0);
DELETE FROM seats WHERE number = 0;
SELECT count(*) FROM plaques;
CREATE TABLE swaps (first int REFERENCES seats, second int REFERENCES seats ON DELETE CASCADE);
INSERT INTO swaps VALUES (1, 1);
DELETE FROM seats;
INSERT INTO swaps VALUES (1, 8), (9, 1);

-- Names are looked up afresh after a change.
ALTER TABLE seats RENAME TO "Odd ""Seats""";
ALTER TABLE "Odd ""Seats""" RENAME number TO "select";
INSERT INTO swaps VALUES (1, 1), (2, 1);

-- A table may refer to itself, even to a row that comes later in the statement.
CREATE TABLE links (id int PRIMARY KEY,
    parent int REFERENCES links ON UPDATE CASCADE ON DELETE CASCADE);
CREATE INDEX ON links (parent);
INSERT INTO links VALUES (3, 2), (2, 1), (1, 1);
UPDATE links SET id = id * 10;
SELECT * FROM links ORDER BY id;
INSERT INTO links SELECT n, n - 1 FROM generate_series(31, 5000) n;
DELETE FROM links WHERE id = 20;
SELECT * FROM links;

-- Keys are compared as the referenced type, and any visible change of one cascades.
CREATE TABLE codes (code char(4) UNIQUE, price numeric UNIQUE, size smallint UNIQUE);
CREATE TABLE uses (code text REFERENCES codes (code),
    price numeric REFERENCES codes (price) ON UPDATE CASCADE,
    whole int REFERENCES codes (price), size bigint REFERENCES codes (size));
INSERT INTO codes VALUES ('ab', 1.0, 7);
INSERT INTO uses VALUES ('ab ', 1, 1, 7);
INSERT INTO uses (size) VALUES (5000000000);
UPDATE codes SET price = 1.000;
SELECT price FROM uses;
UPDATE codes SET code = 'cd';

-- NOT VALID spares the rows that are there, until their key changes or it is validated.
CREATE TABLE strays (id int, link int);
INSERT INTO strays VALUES (1, 10), (2, 99), (3, NULL);
ALTER TABLE strays ADD FOREIGN KEY (link) REFERENCES links;
ALTER TABLE strays ADD FOREIGN KEY (link) REFERENCES links NOT VALID;
UPDATE strays SET id = id + 10;
BEGIN;
UPDATE strays SET id = id + 10;
UPDATE strays SET id = id + 10;
ROLLBACK;
ALTER TABLE strays VALIDATE CONSTRAINT strays_link_fkey;
DELETE FROM strays WHERE link = 99;
ALTER TABLE strays VALIDATE CONSTRAINT strays_link_fkey;
