CREATE TABLE book (title text, price numeric);
