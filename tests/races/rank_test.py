"""Which races are likely, which only possible, and which cures make them go."""

from hunting import LOST, READ, SCHEMA, WRITE, Hunting, titles

TAKE = "UPDATE stock SET on_hand = on_hand - 4 WHERE id = 1"
LOOK, ADD = "SELECT 1 FROM tags WHERE name = 'x';", "INSERT INTO tags VALUES ('x');"
ORDER = "INSERT INTO orders (stock_id) VALUES (2) RETURNING *;"
LOAD, RENAME = "SELECT * FROM stock WHERE id = 1;", "UPDATE stock SET title = 'Pot' WHERE id = 1;"


def block(sql, level=""):
    return f"BEGIN {level}; {sql} COMMIT;"


class Amounts(Hunting):
    def test_read_and_overwritten(self):
        self.assertFinds(block(READ + WRITE + ORDER), LOST)
        self.assertFinds(block("SELECT * FROM shows; UPDATE shows SET extras = '{\"a\": 2}';"),
                         "lost update: shows.extras")

    def test_cures(self):
        self.assertFinds(block(READ.replace(";", " FOR UPDATE;") + WRITE))
        self.assertFinds(block(READ + WRITE, "ISOLATION LEVEL REPEATABLE READ"))
        self.assertFinds(block(READ + WRITE.replace(";", " AND on_hand = 5;")))
        self.assertFinds(block("SELECT pg_advisory_xact_lock(1);" + READ + WRITE))
        self.assertFinds("SET default_transaction_isolation = serializable;" + block(READ + WRITE))

    def test_other_columns_are_only_possible(self):
        self.assertPossible(block(LOAD + RENAME + "INSERT INTO log (note) VALUES ('renamed');"),
                            "overwrite: stock.title")
        self.assertPossible(block("SELECT * FROM orders; UPDATE orders SET stock_id = 2;"),
                            "overwrite: orders.stock_id")

    def test_drawn_down(self):
        self.assertFinds(block(f"{READ} {TAKE};"), "drawn down twice: stock.on_hand")
        self.assertFinds(f"SELECT on_hand > 3 FROM stock WHERE id = 1; {TAKE} RETURNING on_hand;",
                         "drawn down twice: stock.on_hand")
        self.assertFinds(block(f"{READ} {TAKE} AND on_hand >= 4;"))
        self.assertFinds(block("SELECT seats FROM shows; UPDATE shows SET seats = seats - 1;"))

    def test_counting_up(self):
        self.assertFinds(block(LOAD + "UPDATE stock SET views = views + 1 WHERE id = 1;" + ORDER))
        self.assertFinds(block("SELECT * FROM shows; UPDATE shows SET taken = taken + 1;"),
                         "applied twice: shows.taken")

    def test_guard_that_lets_the_second_through(self):
        self.assertFinds(f"{READ} {TAKE} AND on_hand > 0;", "drawn down twice: stock.on_hand")

    def test_check_that_stops_the_second(self):
        self.assertPossible("SELECT seats FROM shows; UPDATE shows SET seats = seats - 6;",
                            "error: shows")

    def test_one_in_another_column_is_no_limit(self):
        self.assertFinds("UPDATE stock SET on_hand = 1;" + LOAD +
                         "UPDATE stock SET views = views + 1 WHERE id = 1;")

    def test_old_value_as_a_fallback(self):
        for value in "coalesce(6, on_hand)", "CASE id WHEN 1 THEN 6 ELSE on_hand END":
            self.assertFinds(f"{READ} UPDATE stock SET on_hand = {value};", LOST)
        for value in "coalesce(on_hand, 0) + 1", "greatest(on_hand, 6)":
            self.assertFinds(f"{READ} UPDATE stock SET on_hand = {value};")

    def test_field_of_a_document(self):
        def edit(value):
            return f"UPDATE shows SET extras = jsonb_set(extras, '{{a}}', {value});"
        self.assertFinds("SELECT extras FROM shows;" + edit("'2'"), "lost update: shows.extras")
        self.assertFinds("SELECT extras FROM shows;" + edit("to_jsonb((extras->'a')::int + 1)"))
        self.assertFinds("SELECT extras->'a' FROM shows;" + edit("'true'"))

    def test_counter_that_starts_as_null(self):
        self.assertFinds("UPDATE stock SET on_hand = NULL;" + READ + WRITE, LOST)

    def test_under_other_protocols(self):
        for setting in "weft.increment_locks=on", "weft.serializable=occ":
            report = self.hunt("SET default_transaction_isolation = serializable;" +
                               block(f"{TAKE};").replace("- 4", "+ 1") +
                               f"RESET ALL; {READ} {TAKE};", "-c", setting)
            self.assertEqual(titles(report), ["drawn down twice: stock.on_hand"])

    def test_total_kept_beside_its_rows(self):
        self.assertFinds(block(ORDER + "SELECT count(*) FROM orders; UPDATE shows SET taken = 2;"),
                         "lost update: shows.taken")

    def test_computed_on_the_server(self):
        self.assertFinds("INSERT INTO stock (on_hand) SELECT max(on_hand) + 1 FROM stock;",
                         "wrong amount: stock.on_hand")


class Insertions(Hunting):
    def test_after_a_check(self):
        for check in ("SELECT id FROM orders WHERE stock_id = 2;", "SELECT count(*) FROM orders;",
                      "SELECT * FROM orders ORDER BY id DESC LIMIT 1;",
                      "SELECT * FROM orders ORDER BY id DESC FETCH FIRST ROW ONLY;",
                      "SELECT stock_id FROM orders ORDER BY 1;",
                      "SELECT id, at FROM orders WHERE stock_id = 2 ORDER BY id;"):
            self.assertFinds(block(check + ORDER), "inserted twice: orders")
        self.assertFinds("INSERT INTO orders (stock_id) SELECT 2 "
                         "WHERE NOT EXISTS (SELECT FROM orders WHERE stock_id = 2);",
                         "inserted twice: orders")

    def test_after_a_look_at_a_counter(self):
        visit = block("SELECT views FROM stock WHERE id = 1;" + ORDER +
                      "UPDATE stock SET views = views + 1 WHERE id = 1;")
        self.assertFinds(visit, "inserted twice: orders")
        self.assertFinds(visit.replace("+ 1", "+ 20"))

    def test_after_a_listing(self):
        self.assertPossible(block("SELECT * FROM orders ORDER BY id;" + ORDER),
                            "stale read: orders")

    def test_after_a_change_of_state(self):
        for columns in "status", "*":
            self.assertFinds(block(f"SELECT {columns} FROM orders WHERE id = 1;"
                                   "UPDATE orders SET status = 'refunded' WHERE id = 1;"
                                   "INSERT INTO refunds (order_id) VALUES (1);"),
                             "inserted twice: refunds")

    def test_cycle_is_through_the_table_that_was_checked(self):
        (finding,) = self.hunt(block("SELECT status FROM orders; UPDATE orders SET status = 'void';"
                                     "INSERT INTO refunds (order_id) VALUES (1);"))["findings"]
        self.assertEqual([edge["table"] for edge in finding["edges"]], ["orders", "orders"])

    def test_null_that_gets_filled(self):
        for column, found in ("paid_at", ["inserted twice: refunds"]), ("last_seen", []):
            self.assertFinds(block(f"SELECT * FROM orders; UPDATE orders SET {column} = now();"
                                   "INSERT INTO refunds (order_id) VALUES (1);"),
                             *found, schema=f"{SCHEMA} ALTER TABLE orders ADD {column} timestamp;")

    def test_unique_violation(self):
        self.assertFinds(block(LOOK + ADD), "unique violation: tags")
        self.assertFinds(LOOK + ADD, "unique violation: tags")
        self.assertFinds(LOOK + block(ADD), "unique violation: tags")
        self.assertFinds(block(LOOK) + block(ADD), "unique violation: tags")
        self.assertFinds(block(LOOK + ADD.replace(";", " ON CONFLICT DO NOTHING;")))
        self.assertFinds(block(LOAD + RENAME + ADD))  # One after the other, they fail too.

    def test_key_that_comes_from_a_counter(self):
        self.assertFinds(block(READ + "INSERT INTO tags VALUES ('5');" + WRITE),
                         "unique violation: tags")

    def test_upsert(self):
        upsert = ("SELECT taken FROM shows WHERE id = 2;"
                  "INSERT INTO shows VALUES (2, 1) ON CONFLICT (id) DO UPDATE SET taken = ")
        self.assertFinds(upsert + "1;", "lost update: shows")
        self.assertFinds(upsert + "shows.taken + 1;")
        self.assertFinds(upsert.replace("SET taken", "SET id") + "2;")

    def test_upsert_on_a_generated_key(self):
        self.assertFinds("SELECT 1 FROM orders WHERE stock_id = 2; INSERT INTO orders (stock_id) "
                         "VALUES (2) ON CONFLICT (\"id\") DO UPDATE SET status = 'paid';",
                         "inserted twice: orders")

    def test_violation_that_is_caught(self):
        for sql in (block(f"{LOOK} SAVEPOINT s; {ADD} RELEASE s;"),
                    LOOK.replace("1", "*") + block(ADD),
                    (LOOK + block(ADD)).replace("'x'", f"'{'session' * 5}'")):
            self.assertPossible(sql, "caught unique violation: tags")


class Deadlocks(Hunting):
    def test_with_itself(self):
        self.assertFinds(block("SELECT 1 FROM stock WHERE id = 1 FOR SHARE;" + TAKE + ";"),
                         "deadlock: stock")

    def test_advisory_locks_alone(self):
        self.assertFinds(block("SELECT pg_advisory_xact_lock_shared(1);"
                               "SELECT pg_advisory_xact_lock(1);"), "deadlock")

    def test_one_shape_in_two_orders(self):
        def visit(*rows):
            return block("".join(f"UPDATE stock SET views = views + 1 WHERE id = {row};"
                                 for row in rows))
        self.assertFinds(visit(1, 2) + visit(2, 1), "deadlock: stock")
        self.assertFinds(visit(1, 2) + visit(1, 2))


class GeneratedValues(Hunting):
    def test_id_is_carried_along_and_an_equal_number_is_not(self):
        report = self.hunt(block(
            READ + ORDER + "UPDATE orders SET stock_id = 2 WHERE id IN (2) RETURNING id, at;" +
            "INSERT INTO refunds (order_id) VALUES (2);" + WRITE))
        sent = [event["sql"] for event in report["findings"][0]["steps"]]
        self.assertIn("UPDATE orders SET stock_id = 2 WHERE id IN (3) RETURNING id, at;", sent)
        self.assertIn("INSERT INTO refunds (order_id) VALUES (3);", sent)

    def test_id_is_carried_into_a_column_named_for_its_table(self):
        self.assertFinds(block(ORDER + 'SELECT 1 FROM notes WHERE "order" = 2;'
                               "INSERT INTO notes VALUES (2);"),
                         schema=SCHEMA + 'CREATE TABLE notes ("order" int);')

    def test_second_request_draws_its_own_random_key(self):
        entry = "INSERT INTO log VALUES ('7f3c2a9e41d84b6fa5c01e9b8d7a6c54') RETURNING id;"
        self.assertFinds(block(READ + WRITE + entry), LOST)
