# a counts a range twice, and b inserts into it in between. No row that a read has changed, so row
# locks do not help.

setup
{
    CREATE TABLE bookings (hour int PRIMARY KEY, guest text NOT NULL);
    INSERT INTO bookings VALUES (8, 'early'), (20, 'late');
}

teardown { DROP TABLE bookings; }

session a
setup { BEGIN; }
step a_count { SELECT count(*) FROM bookings WHERE hour BETWEEN 7 AND 16; }
step a_count_again { SELECT count(*) FROM bookings WHERE hour BETWEEN 7 AND 16; }
step a_commit { COMMIT; }

session b
step b_insert { INSERT INTO bookings VALUES (15, 'b'); }

permutation a_count b_insert a_count_again a_commit
