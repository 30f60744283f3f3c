# ALTER SEQUENCE and nextval wait for each other's transactions, and a rollback brings back the
# counter as it was.

setup { CREATE SEQUENCE tickets; }
teardown { DROP SEQUENCE tickets; }

session a
setup { BEGIN; }
step a_restart { ALTER SEQUENCE tickets RESTART WITH 100; }
step a_next { SELECT nextval('tickets'); }
step a_commit { COMMIT; }
step a_rollback { ROLLBACK; }

session b
step b_next { SELECT nextval('tickets'); }
step b_limit { ALTER SEQUENCE tickets MAXVALUE 2; }

permutation a_restart b_next a_next a_commit
permutation a_next a_restart a_next b_next a_rollback
permutation a_next b_next b_limit a_commit b_next
