"""xmin, xmax and ctid as applications use them."""

from scene import LockTestCase, touch

BATCH = """DELETE FROM t WHERE ctid IN
           (SELECT ctid FROM t ORDER BY id LIMIT 3 FOR UPDATE SKIP LOCKED) RETURNING id"""


class SystemColumns(LockTestCase):
    def column(self, name, key=1):
        return self.observer.value(f"SELECT {name} FROM t WHERE id = {key}")

    def test_optimistic_update_succeeds_once(self):
        version = self.column("xmin")
        counts = [self.observer.execute(f"{touch(1)} AND xmin = $1", [version]).count for _ in "12"]
        self.assertEqual(counts, [1, 0])

    def test_condition_is_rechecked_after_a_wait(self):
        for name in "xmin", "ctid":
            for end, count in ("COMMIT", 0), ("ROLLBACK", 1):
                update = f"UPDATE t SET n = 5 WHERE id = 1 AND {name} = '{self.column(name)}'"
                first, second = self.begin(sql=update), self.connect()
                self.blocks(second, update, first)
                first.query(end)
                self.assertEqual(second.result().count, count, (name, end))

    def test_search_by_ctid_in_a_large_table(self):
        """A scan of the table would fail on the row whose id is 1."""
        client = self.observer
        client.query("""CREATE TABLE big AS SELECT generate_series(1, 2000) AS id;
                        UPDATE big SET id = id WHERE id % 2 = 0""")
        search = "SELECT id FROM big WHERE 1 / (id - 1) >= 0 AND ctid "
        ctid = client.value("SELECT ctid FROM big WHERE id = 8")
        for test, ids in {
            f"= '{ctid}'": [8],
            f"IN ('{ctid}', '(0,3)', '{ctid}', NULL, '(0,0)')": [3, 8],
            "IN (SELECT ctid FROM big WHERE id IN (10, 11) FOR UPDATE)": [10, 11],
            "= ANY (ARRAY(SELECT ctid FROM big WHERE id < 0))": [],
        }.items():
            self.assertEqual(client.rows(search + test), [(str(id_),) for id_ in ids], test)
        update = f"UPDATE big SET id = -id WHERE ctid IN ('{ctid}', '(900,1)')"
        self.assertEqual([client.query(update).count for _ in "12"], [1, 0])

    def test_returning_gives_the_new_version(self):
        returned = self.observer.rows(f"{touch(1)} RETURNING xmin, ctid")
        self.assertEqual(returned, [(self.column("xmin"), self.column("ctid"))])

    def test_xmax_names_the_pending_writer(self):
        self.assertEqual(self.column("xmax"), "0")
        for key, sql in (1, touch(1)), (3, "DELETE FROM t WHERE id = 3"):
            writer = self.begin(sql=sql)
            self.assertEqual(self.column("xmax", key), writer.value("SELECT txid_current()"))

    def test_xmax_tells_an_upserts_inserts_from_its_updates(self):
        self.assertEqual(self.observer.rows("""INSERT INTO t VALUES (1, 0), (2, 0)
            ON CONFLICT (id) DO UPDATE SET n = 1 RETURNING xmax = 0"""), [("f",), ("t",)])

    def test_list_of_ctids(self):
        first, second = self.column("ctid", 1), self.column("ctid", 5)
        for condition in (f"IN ('{first}', '{second}', '{first}', '(999,1)')",
                          f"""= ANY ('{{"{first}","{second}"}}')"""):
            found = self.observer.rows(f"SELECT id FROM t WHERE ctid {condition} ORDER BY id")
            self.assertEqual(found, [("1",), ("5",)])

    def test_batches_skip_each_other(self):
        self.begin(sql=BATCH)
        self.assertCountEqual(self.passes(self.begin(), BATCH).rows, [("7",), ("10",), ("16",)])

    def test_removing_duplicates(self):
        self.observer.query("""CREATE TABLE u AS SELECT a % 3 AS a FROM generate_series(1, 9) a;
            DELETE FROM u WHERE ctid NOT IN (SELECT min(ctid) FROM u GROUP BY a)""")
        self.assertEqual(self.observer.value("SELECT count(*) FROM u"), "3")
