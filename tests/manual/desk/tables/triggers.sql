CREATE TABLE orders (id int, updated_at timestamptz);
