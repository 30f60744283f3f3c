CREATE TABLE loaded (n int);
