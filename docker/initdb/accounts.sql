CREATE TABLE accounts (name text PRIMARY KEY, balance integer NOT NULL);
INSERT INTO accounts VALUES ('checking', 600), ('savings', 600);
