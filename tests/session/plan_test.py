"""Plans that only a sample of the values can get right."""

import re

from support import ServerTestCase, weft_only

SETUP = """CREATE TABLE jobs (id int PRIMARY KEY, state int, owner int);
           CREATE INDEX by_state ON jobs (state); CREATE INDEX by_owner ON jobs (owner);
           INSERT INTO jobs SELECT n, n % 2, n % 1000 FROM generate_series(1, 4000) n"""


@weft_only
class Plans(ServerTestCase):
    def setUp(self):
        super().setUp()
        self.client = self.connect()
        self.client.query(SETUP)

    def plan(self, sql):
        return "\n".join(line for (line,) in self.client.rows(f"EXPLAIN ANALYZE {sql}"))

    def test_the_more_selective_index_is_used(self):
        self.assertIn("by_owner", self.plan("SELECT * FROM jobs WHERE state = 1 AND owner = 7"))

    def test_analyze_takes_a_new_sample(self):
        sql = "SELECT * FROM jobs WHERE state = 1 AND owner = 1"
        self.assertIn("by_owner", self.plan(sql))
        self.client.query("UPDATE jobs SET state = owner, owner = state; ANALYZE jobs")
        self.assertIn("by_state", self.plan(sql))

    def test_a_join_on_few_values_comes_last(self):
        plan = self.plan("""SELECT count(*) FROM jobs a, jobs b, jobs c
                            WHERE a.state = b.state AND a.owner = c.owner AND b.owner = c.id""")
        produced = [int(rows) * int(loops)
                    for rows, loops in re.findall(r"rows=(\d+) loops=(\d+)", plan)]
        self.assertLess(max(produced), 100_000)
