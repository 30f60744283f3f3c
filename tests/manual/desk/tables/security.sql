CREATE SCHEMA shop;
CREATE TABLE invoice (tenant int);
