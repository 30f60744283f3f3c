# Changes to different objects merge, a name is found again after a wait, and nothing can come to
# depend on what is being dropped.

setup
{
    CREATE SCHEMA shop;
    CREATE TABLE items AS SELECT 'old' AS age;
}

teardown
{
    SET client_min_messages = warning;
    DROP SCHEMA IF EXISTS shop CASCADE;
    DROP TABLE IF EXISTS items, former, of_a, of_b;
}

session a
setup { BEGIN; }
step a_create { CREATE TABLE of_a (n int); }
step a_swap { ALTER TABLE items RENAME TO former; CREATE TABLE items AS SELECT 'new' AS age; }
step a_drop { DROP TABLE items; }
step a_fill { CREATE TABLE shop.stock (n int); }
step a_ensure { CREATE TABLE IF NOT EXISTS items (); }
step a_commit { COMMIT; }
step a_rollback { ROLLBACK; }

session b
step b_create { CREATE TABLE of_b (n int); }
step b_both { SELECT * FROM of_a, of_b; }
step b_read { SELECT * FROM items; }
step b_drop { DROP TABLE IF EXISTS items; }
step b_drop_schema { DROP SCHEMA shop; }
step b_ensure { CREATE TABLE IF NOT EXISTS items (); }

permutation a_create b_create b_both a_commit b_both
permutation a_swap b_read a_commit
permutation a_swap b_read a_rollback
permutation a_drop b_drop a_commit
permutation a_fill b_drop_schema a_commit
permutation a_fill b_drop_schema a_rollback
permutation a_ensure b_ensure a_commit
