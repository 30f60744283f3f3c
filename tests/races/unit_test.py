"""What counts as one request, with and without a framework's wrappers."""

from hunting import LOST, READ, WRITE, Hunting

COUNT, ORDER = "SELECT count(*) FROM orders;", "INSERT INTO orders (stock_id) VALUES (2);"


def wrapped(*tests):
    """As Django's TestCase sends them."""
    return "BEGIN;" + "".join(f"SAVEPOINT t; {test} SET CONSTRAINTS ALL IMMEDIATE; ROLLBACK TO t;"
                              "RELEASE t;" for test in tests) + "ROLLBACK;"


def atomic(sql):
    return f"SAVEPOINT a; {sql} RELEASE a;"


class Autocommit(Hunting):
    def test_write_follows_a_read_of_the_same_row(self):
        self.assertFinds(READ + "SELECT 1;" + WRITE, LOST)
        self.assertFinds(f"{READ} BEGIN; {WRITE} COMMIT;", LOST)
        self.assertFinds(f"BEGIN; {READ} COMMIT; BEGIN; {WRITE} COMMIT;", LOST)
        self.assertFinds(READ.replace("1", "2") + WRITE)

    def test_lock_outlasts_the_transaction_or_is_missing(self):
        self.assertFinds(f"SELECT pg_advisory_lock(1); {READ}{WRITE} SELECT pg_advisory_unlock(1);")
        self.assertFinds(READ.replace(";", " FOR UPDATE;") + WRITE, LOST)

    def test_claims(self):
        self.assertFinds("INSERT INTO tags VALUES ('job') ON CONFLICT DO NOTHING;" + READ + WRITE)
        for claim in ("UPDATE orders SET status = 'busy' WHERE status = 'paid';",
                      "UPDATE shows SET seats = seats - 6 WHERE seats >= 6;",
                      "DELETE FROM orders WHERE id = 1;"):
            self.assertFinds(claim + READ + WRITE)
            self.assertFinds(f"{claim} BEGIN; {READ} {WRITE} COMMIT;")

    def test_two_requests_are_not_one(self):
        user = "SELECT title FROM stock WHERE id = 2;"
        self.assertFinds(user + COUNT + user + ORDER)
        self.assertFinds(COUNT.replace(";", " /*route='list'*/;") +
                         ORDER.replace(";", " /*route='add'*/;"))

    def test_row_that_the_read_did_not_ask_for(self):
        look = "SELECT * FROM stock WHERE title = 'Pan'; UPDATE stock SET title = title, views = 0;"
        report = self.hunt(look + "INSERT INTO stock (title) VALUES ('Pot');")
        self.assertEqual(report["facts"]["shapes"], "0")

    def test_table_that_is_needed_without_being_named(self):
        self.assertFinds(f"{READ} SELECT nextval('ref' || 'unds_id_seq'); {WRITE}", LOST)

    def test_look_at_the_catalog_is_left_out(self):
        (finding,) = self.hunt(READ + "SELECT count(*) FROM pg_type;" + WRITE)["findings"]
        self.assertEqual({step["sql"] for step in finding["steps"]}, {READ, WRITE})

    def test_count_before_and_after_is_an_assertion(self):
        self.assertFinds(COUNT + ORDER, "inserted twice: orders")
        self.assertFinds(COUNT + ORDER + COUNT)


class Wrappers(Hunting):
    def test_savepoints_are_the_transactions(self):
        self.assertFinds(wrapped(atomic(READ + WRITE)), LOST)
        self.assertFinds(f"BEGIN; {atomic(READ + WRITE)} ROLLBACK;", LOST)
        self.assertFinds(wrapped(atomic(READ.replace(";", " FOR UPDATE;") + WRITE)))

    def test_other_statements_commit_by_themselves(self):
        self.assertFinds(wrapped(READ + WRITE), LOST)
        self.assertFinds(f"BEGIN; {READ} {WRITE} ROLLBACK;" * 3, LOST)
        self.assertFinds(wrapped(READ, WRITE))

    def test_what_the_application_rolls_back_did_not_happen(self):
        self.assertFinds(f"BEGIN; {READ} {WRITE} ROLLBACK;")
        self.assertFinds(f"BEGIN; {READ} SAVEPOINT a; {WRITE} ROLLBACK TO a; COMMIT;")
        self.assertFinds(wrapped(f"SAVEPOINT a; {READ} {WRITE} ROLLBACK TO a; RELEASE a;"))

    def test_rows_of_two_tests_stand_for_each_other(self):
        def test(first, second):
            return "INSERT INTO stock (on_hand) VALUES (1), (1);" + atomic(
                f"SELECT * FROM stock WHERE id = {first} FOR UPDATE;"
                f"SELECT * FROM stock WHERE id = {second} FOR UPDATE;")
        self.assertFinds(wrapped(test(3, 4), test(6, 5)), "deadlock: stock")
        self.assertFinds(wrapped(test(3, 4), test(5, 6)))

    def test_lock_that_another_shape_does_not_take(self):
        def test(row, sql):
            return "INSERT INTO stock (on_hand) VALUES (5);" + atomic(sql.replace("1;", f"{row};"))
        careful = test(3, "SELECT pg_advisory_xact_lock(7);" + READ + WRITE)
        restock = test(4, "UPDATE stock SET on_hand = on_hand + 9 WHERE id = 1;" + ORDER)
        self.assertFinds(wrapped(careful))
        self.assertFinds(wrapped(careful, restock), LOST)

    def test_database_is_dropped_at_the_end(self):
        self.assertFinds("CREATE DATABASE test TEMPLATE postgres;\n\\c test\n" + READ + WRITE +
                         "\n\\c postgres\nDROP DATABASE test;", LOST)


class SetUp(Hunting):
    FILL = "SELECT name FROM tags WHERE name < 'c'; INSERT INTO tags VALUES ('a'), ('b');"

    def test_filling_a_table_that_was_just_emptied(self):
        self.assertPossible("TRUNCATE tags;" + self.FILL, "unique violation: tags")
        self.assertFinds(self.FILL, "unique violation: tags")

    def test_request_on_the_connection_that_made_its_table(self):
        self.assertFinds("CREATE TABLE t (n int); SELECT 1 FROM t WHERE n = 1;"
                         "INSERT INTO t VALUES (1);", "inserted twice: t")
