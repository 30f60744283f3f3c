CREATE TABLE item (id int, price numeric);
CREATE DATABASE migrated;
