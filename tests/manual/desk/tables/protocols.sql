CREATE TABLE accounts (id int PRIMARY KEY, balance int);
INSERT INTO accounts VALUES (1, 100), (2, 100);
CREATE TABLE prices (id int PRIMARY KEY, price int);
CREATE TABLE shows (id int PRIMARY KEY, tickets int CHECK (tickets >= 0));
INSERT INTO shows VALUES (7, 1);
