"""Findings from the watcher's views, here tables of the same shape so that they can hold anything.
"""

import json

from support import ServerTestCase
from support.sample import sample

TABLES = """
CREATE SCHEMA kept;
CREATE TABLE kept.anomalies (id bigint, database text DEFAULT 'shop', class text, adya text,
    was_refused boolean, tables text[], description text, cure text DEFAULT 'Lock it.');
CREATE TABLE kept.anomaly_edges (anomaly bigint, position int, from_transaction bigint,
    to_transaction bigint, kind text, is_predicate boolean, table_name text, key text,
    from_statement text, to_statement text, from_step bigint, to_step bigint);
CREATE TABLE kept.anomaly_statements (anomaly bigint, step bigint, transaction bigint, pid int,
    application text, protocol text, statement text, parameters text[]);
CREATE TABLE kept.watch_status (transactions_dropped bigint, anomalies_dropped bigint);
INSERT INTO kept.watch_status VALUES (0, 0);
"""


class Watch(ServerTestCase):
    def setUp(self):
        super().setUp()
        self.connection, self.count = self.connect(), 0
        self.connection.query(TABLES)

    def insert(self, table, *values):
        literals = ("NULL" if value is None else "'{}'".format(str(value).replace("'", "''"))
                    for value in values)
        self.connection.query(f"INSERT INTO kept.{table} VALUES ({', '.join(literals)})")

    def lose_update(self, read, write="UPDATE t SET n = 1", parameters=None, turned=False,
                    refused=False):
        self.count += 1
        self.insert("anomalies", self.count, "shop", "lost update", "G-single", refused, "{t}")
        for step, transaction, sql in ((11, 7, write), (9, 7, read), (10, 8, write)):
            self.insert("anomaly_statements", self.count, step, transaction, 100 + transaction,
                        "cart", "snapshot", sql, parameters if sql == read else "{}")
        edges = [(7, 8, "rw", False, "t", "id = 1", read, write, 9, 10),
                 (8, 7, "ww", False, "t", "id = 1", write, write, 10, 11)]
        for position, edge in enumerate(edges[::-1] if turned else edges):
            self.insert("anomaly_edges", self.count, position + 1, *edge)

    def report(self):
        return json.loads(sample("json", "views", "kept", self.environment()))

    def test_nothing(self):
        report = self.report()
        self.assertEqual((report["findings"], report["notes"]), ([], []))

    def test_steps_are_in_order_and_edges_point_at_them(self):
        self.lose_update("SELECT $1, $2, $3 /*file='a%20b.py',route='it\\'s'*/",
                         parameters='{"a,\\"b",NULL,""}')
        (finding,) = self.report()["findings"]
        self.assertEqual(finding["title"], "lost update on t")
        self.assertEqual(finding["lanes"][0], {"name": "T7", "detail": "cart, snapshot, pid 107"})
        self.assertEqual([step["lane"] for step in finding["steps"]], ["T7", "T8", "T7"])
        self.assertEqual([finding["steps"][0][name] for name in ("sql", "parameters", "source")],
                         ["SELECT $1, $2, $3", ['a,"b', None, ""], "file=a b.py, route=it's"])
        self.assertEqual([(edge["kind"], edge["from_step"], edge["to_step"])
                          for edge in finding["edges"]], [("rw", 1, 2), ("ww", 2, 3)])

    def test_other_comments_stay(self):
        sql = "SELECT '/*a=''b''*/' /* why */ /*a='b' c*/ /*a='*/ /**/ -- a='b'"
        self.lose_update(sql)
        step = self.report()["findings"][0]["steps"][0]
        self.assertEqual((step["sql"], step["source"]), (sql, None))

    def test_grouped_by_pattern_with_the_most_frequent_first(self):
        self.lose_update("SELECT n FROM t WHERE id2 IN (1)")
        self.lose_update('SELECT "N" FROM t WHERE id IN (1)')
        self.lose_update("SELECT n FROM t WHERE id IN (1)")
        self.lose_update("select  N from t /* a */ where id in ($1, -2.5e-3, 'x''y');", turned=True)
        self.lose_update("SELECT n FROM t WHERE id IN ($$a$$, E'\\'')", refused=True)
        self.lose_update("SELECT 1", "INSERT INTO t VALUES (1, now())")
        self.lose_update("SELECT 1", "INSERT INTO t VALUES (2, now()), (NULL, now()), (4, now())")
        findings = self.report()["findings"]
        self.assertEqual([finding["times_seen"] for finding in findings], [3, 2, 1, 1])
        self.assertEqual(len({finding["fingerprint"] for finding in findings}), 4)
        self.assertEqual(findings[0]["fingerprint"], "2523702be9260213")  # Users keep them.
        self.assertIn("The server refused the commit in 1 of 3.", findings[0]["notes"])

    def test_cycle_whose_statements_are_gone(self):
        self.lose_update("SELECT 1")
        self.connection.query("DELETE FROM kept.anomaly_statements")
        self.assertIn("T7 read it, and did not see what T8 wrote.",
                      sample(100, "views", "kept", self.environment()))

    def test_says_what_was_dropped(self):
        self.connection.query(
            "UPDATE kept.watch_status SET transactions_dropped = 12, anomalies_dropped = 34")
        history, anomalies = self.report()["notes"]
        self.assertIn("(12), so it may have missed anomalies", history)
        self.assertIn("(34) are left out", anomalies)
