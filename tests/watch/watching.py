"""The tables and the scripts that the tests of the watcher share."""

from support import ServerTestCase, weft_only
from support.protocols import protocol_settings

TABLES = """
    DROP TABLE IF EXISTS t, flag, u CASCADE;
    CREATE TABLE t (id int PRIMARY KEY, n int, tag text, rank int);
    CREATE INDEX ON t (rank);
    INSERT INTO t VALUES (1, 10, 'a', 10), (2, 20, 'a', 20), (3, 30, 'b', 30), (4, 40, 'c', 40);
    CREATE TABLE u (id int PRIMARY KEY, t_id int);
    INSERT INTO u VALUES (1, 1), (2, 3);
    CREATE TABLE flag AS SELECT 0 AS n"""
LOST_UPDATE = """
    a: BEGIN; SELECT n FROM t WHERE id = 1
    b: UPDATE t SET n = 9 WHERE id = 1
    a: UPDATE t SET n = 9 WHERE id = 1"""


@weft_only
class WatchTestCase(ServerTestCase):
    server_settings = {"weft.watch": "log"}

    def setUp(self):
        super().setUp()
        self.admin = self.connect({"weft.watch": "off"})
        self.admin.query(TABLES)
        self.actors = {}

    def actor(self, name, protocol="statement_snapshot", settings=None, user=None):
        if name not in self.actors:
            self.actors[name] = self.server.connect(self.database, {
                "application_name": name, **protocol_settings(protocol), **(settings or {})}, user)
            self.addCleanup(self.actors[name].close)
        return self.actors[name]

    def play(self, script, protocol="statement_snapshot"):
        """Runs lines of `actor: SQL`. One that ends in & must wait, and is left to."""
        for line in script.strip().splitlines():
            name, sql = line.strip().split(": ", 1)
            connection = self.actor(name, protocol)
            if not connection.poll():
                connection.results()
            if sql.endswith("&"):
                connection.send(sql[:-1])
                self.admin.wait_until_blocked(connection)
            else:
                connection.query(sql)

    def found(self):
        return [f"{name} {adya}" for name, adya in
                self.admin.rows("SELECT class, adya FROM weft.anomalies ORDER BY id")]

    def expect(self, script, *anomalies, protocol="statement_snapshot"):
        self.play(script, protocol)
        self.assertEqual(self.found(), list(anomalies), self.server.log())

    def edges(self, columns="kind, is_predicate, table_name, key"):
        return self.admin.rows(
            f"SELECT {columns} FROM weft.anomaly_edges ORDER BY anomaly, position")

    def status(self, column):
        return int(self.admin.value(f"SELECT {column} FROM weft.watch_status"))

    def depends(self, read, write, parameters=None, setup="SELECT"):
        """Whether the watcher holds that `write` changes what `read` gave. A second table supplies
        the other half of a cycle."""
        self.admin.query(f"{TABLES}; {setup}; SELECT weft.clear_anomalies()")
        reader = self.actor("reader")
        reader.query("BEGIN")
        if parameters:
            reader.execute(read, parameters)
        else:
            reader.query(read)
        self.actor("writer").query(f"{write}; UPDATE flag SET n = 1")
        reader.query("SELECT n FROM flag; COMMIT")
        return bool(self.found())

    def check_read(self, read, changed_by=(), unchanged_by=(), **options):
        found = [write for write in (*changed_by, *unchanged_by)
                 if self.depends(read, write, **options)]
        self.assertEqual(found, list(changed_by), read)
