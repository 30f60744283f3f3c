CREATE TABLE orders (customer int, amount numeric, priority int, shipped date);
