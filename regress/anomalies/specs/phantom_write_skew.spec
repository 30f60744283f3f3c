# Write skew on rows that do not exist yet: each finds the afternoon free, and books an hour of it.
# Where ranges are locked, the two inserts deadlock.

setup
{
    CREATE TABLE bookings (hour int PRIMARY KEY, guest text NOT NULL);
    INSERT INTO bookings VALUES (8, 'early'), (20, 'late');
}

teardown { DROP TABLE bookings; }

session a
setup { SET deadlock_timeout = '10min'; BEGIN; }
step a_check { SELECT count(*) FROM bookings WHERE hour BETWEEN 12 AND 17; }
step a_book { INSERT INTO bookings VALUES (13, 'a'); }
step a_commit { COMMIT; }

session b
setup { SET deadlock_timeout = '10ms'; BEGIN; }
step b_check { SELECT count(*) FROM bookings WHERE hour BETWEEN 12 AND 17; }
step b_book { INSERT INTO bookings VALUES (15, 'b'); }
step b_commit { COMMIT; }

session observer
step settle { }
step outcome { SELECT count(*) FROM bookings WHERE hour BETWEEN 12 AND 17; }

permutation a_check b_check a_book(b_book) b_book(*) settle a_commit b_commit outcome
