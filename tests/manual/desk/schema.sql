CREATE TABLE trial (name text PRIMARY KEY);
