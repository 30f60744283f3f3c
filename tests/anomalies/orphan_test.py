"""However weak the protocol, a foreign key admits no orphan."""

from support import ServerTestCase
from support.client import SqlError, wait_until
from support.protocols import FOR_ANY_SQL, available, protocol_settings

SCHEMA = """
    DROP TABLE IF EXISTS players, fans, teams;
    CREATE TABLE teams (id int PRIMARY KEY, name text);
    CREATE TABLE players (team int REFERENCES teams);
    CREATE TABLE fans (team int REFERENCES teams ON DELETE CASCADE);
    INSERT INTO teams VALUES (1, 'empty'), (2, 'playing'), (3, 'popular');
    INSERT INTO players VALUES (2);
    INSERT INTO fans VALUES (3)
"""
DECLARATION = "SELECT weft.declare_locks(NULL, '{teams, players, fans}');"
ORPHANS = """
    SELECT count(*) FROM (SELECT team FROM players UNION ALL SELECT team FROM fans) child
    WHERE team NOT IN (SELECT id FROM teams)
"""


class OrphanTest(ServerTestCase):
    def race(self, first_step, second_step, first_end):
        """The second step runs beside the first, and may wait for its end or fail."""
        watcher = self.connect()
        for protocol in available([*FOR_ANY_SQL, "conservative_2pl"]):
            with self.subTest(protocol=protocol):
                watcher.query(SCHEMA)
                first, second = self.connect(), self.connect(protocol_settings(protocol))
                first.query(f"BEGIN; {first_step}")
                second.send(DECLARATION * (protocol == "conservative_2pl") + second_step)
                wait_until(lambda: second.poll() or watcher.blockers(second))
                first.query(first_end)
                try:
                    second.results()
                except SqlError as error:
                    self.assertIn(error.sqlstate, ("23503", "40001"))
                self.assertEqual(int(watcher.value(ORPHANS)), 0)

    def test_parent_that_is_never_committed(self):
        self.race("INSERT INTO teams VALUES (4)", "INSERT INTO players VALUES (4)", "ROLLBACK")

    def test_parent_that_is_being_deleted(self):
        self.race("DELETE FROM teams WHERE id = 1", "INSERT INTO players VALUES (1)", "COMMIT")

    def test_child_that_is_being_added(self):
        for table in ("players", "fans"):
            self.race(f"INSERT INTO {table} VALUES (1)", "DELETE FROM teams WHERE id = 1", "COMMIT")

    def test_child_whose_deletion_is_undone(self):
        self.race("DELETE FROM players", "DELETE FROM teams WHERE id = 2", "ROLLBACK")
        self.race("DELETE FROM fans", "DELETE FROM teams WHERE id = 3", "ROLLBACK")

    def test_error_names_the_referencing_table(self):
        connection = self.connect()
        connection.query(SCHEMA)
        for statement in ("INSERT INTO players VALUES (4)", "DELETE FROM teams"):
            with self.assertSqlState("23503") as caught:
                connection.query(statement)
            self.assertEqual([caught.exception.fields[code] for code in "stn"],
                             ["public", "players", "players_team_fkey"])
