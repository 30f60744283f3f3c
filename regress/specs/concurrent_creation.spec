# The second to create a name waits, and then acts as if it had come after the first. PostgreSQL
# waits at the same steps, but after a commit gives 23505 from one of its catalogs' indexes.

setup { CREATE TABLE base (n int); }

teardown
{
    SET client_min_messages = warning;
    DROP TABLE IF EXISTS base, t;
    DROP SCHEMA IF EXISTS s;
    DROP SEQUENCE IF EXISTS q;
    DROP EXTENSION IF EXISTS pgcrypto;
    DROP VIEW IF EXISTS v;
    DROP FUNCTION IF EXISTS f;
}

session a
setup { BEGIN; }
step a_table { CREATE TABLE IF NOT EXISTS t (n int PRIMARY KEY); }
step a_copy { CREATE TABLE IF NOT EXISTS t AS SELECT 1 AS n; }
step a_schema { CREATE SCHEMA IF NOT EXISTS s; }
step a_sequence { CREATE SEQUENCE IF NOT EXISTS q; }
step a_index { CREATE INDEX IF NOT EXISTS i ON base (n); }
step a_extension { CREATE EXTENSION IF NOT EXISTS pgcrypto; }
step a_column { ALTER TABLE base ADD IF NOT EXISTS m int; }
step a_view { CREATE OR REPLACE VIEW v AS SELECT 1 AS n; }
step a_function { CREATE OR REPLACE FUNCTION f() RETURNS int RETURN 1; }
step a_commit { COMMIT; }
step a_rollback { ROLLBACK; }

session b
step b_table { CREATE TABLE IF NOT EXISTS t (n int PRIMARY KEY); }
step b_copy { CREATE TABLE IF NOT EXISTS t AS SELECT 1 AS n; }
step b_schema { CREATE SCHEMA IF NOT EXISTS s; }
step b_sequence { CREATE SEQUENCE IF NOT EXISTS q; }
step b_index { CREATE INDEX IF NOT EXISTS i ON base (n); }
step b_extension { CREATE EXTENSION IF NOT EXISTS pgcrypto; }
step b_column { ALTER TABLE base ADD IF NOT EXISTS m int; }
step b_view { CREATE OR REPLACE VIEW v AS SELECT 1 AS n; }
step b_function { CREATE OR REPLACE FUNCTION f() RETURNS int RETURN 1; }
step b_plain { CREATE TABLE t (n int); }

permutation a_table b_table a_commit
permutation a_copy b_copy a_commit
permutation a_schema b_schema a_commit
permutation a_sequence b_sequence a_commit
permutation a_index b_index a_commit
permutation a_extension b_extension a_commit
permutation a_column b_column a_commit
permutation a_view b_view a_commit
permutation a_function b_function a_commit
permutation a_table b_table a_rollback
permutation a_table b_plain a_commit
