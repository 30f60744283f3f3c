# Two customers buy the last ticket. Each reads how many are left, and stores one less.

setup
{
  CREATE TABLE shows (id int PRIMARY KEY, seats int NOT NULL);
  CREATE TABLE tickets (id serial PRIMARY KEY, buyer text NOT NULL);
  INSERT INTO shows VALUES (1, 1);
}

session ann
setup { BEGIN }
step ann_look { SELECT seats FROM shows WHERE id = 1 } into seats require { :seats > 0 }
step ann_take { UPDATE shows SET seats = :seats - 1 WHERE id = 1 }
step ann_book { INSERT INTO tickets (buyer) VALUES ('ann') }
step ann_done { COMMIT }

session bob
setup { BEGIN }
step bob_look { SELECT seats FROM shows WHERE id = 1 } into seats require { :seats > 0 }
step bob_take { UPDATE shows SET seats = :seats - 1 WHERE id = 1 }
step bob_book { INSERT INTO tickets (buyer) VALUES ('bob') }
step bob_done { COMMIT }
