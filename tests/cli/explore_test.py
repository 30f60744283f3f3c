"""weft explore: what it finds, what it must not cry wolf about, and its options."""

import json
import os
import re
import signal
import subprocess
import unittest
from pathlib import Path

from harness import InFolder, bare_environment, children_of
from support import WEFT, ServerTestCase, wait_until
from support.wire import PATIENCE_SECONDS

EXAMPLES = Path(__file__).resolve().parents[2] / "examples" / "specs"
COUNTERS = "CREATE TABLE t (id int PRIMARY KEY, n int); INSERT INTO t VALUES (1, 0), (2, 0)"
READ = "{ SELECT n FROM t WHERE id = 1 } into n"
WRITE = "{ UPDATE t SET n = :n + 1 WHERE id = 1 }"
COMMIT = "{ COMMIT }"


def session(name, *steps, begin="BEGIN"):
    """Its steps are called a1, a2 and so on. One that starts with a brace is taken as written."""
    lines = [f"session {name}"] + [f"setup {{ {begin} }}"] * bool(begin)
    for number, step in enumerate(steps, 1):
        lines.append(f"step {name}{number} {step if step[0] == '{' else '{ ' + step + ' }'}")
    return "\n".join(lines) + "\n"


def spec(*sessions, setup=COUNTERS):
    return f"setup {{ {setup} }}\n" + "".join(sessions)


def twins(*steps, setup=COUNTERS, begin="BEGIN"):
    """Two sessions with the same steps, in which @ stands for the session's name."""
    return spec(*(session(name, *(step.replace("@", name) for step in steps), begin=begin)
                  for name in "ab"), setup=setup)


def bump(key):
    return f"UPDATE t SET n = n + 1 WHERE id = {key}"


LOST_UPDATE = twins(READ, WRITE, COMMIT)


class Exploring(InFolder):
    def explore(self, text, verdict, *options, **keywords):
        output = self.weft("explore", *options, "-", stdin=text, status=int(verdict != "safe"),
                           **keywords)
        self.assertEqual(output.splitlines()[-1], f"verdict: {verdict}", output)
        return output

    def report(self, text, verdict, *options):
        self.explore(text, verdict, "--json=out.json", *options)
        return json.loads((self.folder / "out.json").read_text())

    def count(self, text, verdict, *options):
        return int(re.search(r"^interleavings: (\d+)$", self.explore(text, verdict, *options),
                             re.M)[1])

    def titles(self, text, verdict, *options):
        return [finding["title"] for finding in self.report(text, verdict, *options)["findings"]]

    def saved_order(self, text, verdict, *options):
        self.explore(text, verdict, "--save", "saved.spec", *options)
        return (self.folder / "saved.spec").read_text().splitlines()[-1].split()[1:]


class Findings(Exploring, unittest.TestCase):
    def test_lost_update_is_one_outcome(self):
        output = self.explore(LOST_UPDATE, "anomaly")
        self.assertIn("1. the final state differs (lost update, G-single, seen 12 times)", output)
        self.assertRegex(output, r"(.) ─rw→ (.) on t \(id = 1\)\n.*\n +\2 ─ww→ \1 on t")
        self.assertIn("found:  id = 1, n = 1\n     serial: id = 1, n = 2", output)
        self.assertNotIn("\n2. ", output)

    def test_only_runnable_interleavings_count(self):
        self.assertEqual(self.count(twins(bump(1), COMMIT), "safe"), 4)
        self.assertEqual(self.count(twins("SELECT 1", COMMIT), "safe"), 6)

    def test_read_skew_is_told_apart(self):
        text = spec(session("a", "SELECT n FROM t WHERE id = 1", "SELECT n FROM t WHERE id = 2",
                            COMMIT), session("b", "UPDATE t SET n = 5", begin=None))
        self.assertEqual(self.titles(text, "anomaly"), ["only reads differ"])

    def test_a_count_of_rows_changed_is_a_result(self):
        self.explore(twins("SELECT n FROM t WHERE id = 1",
                           "UPDATE t SET n = 1 WHERE id = 1 AND n = 0", COMMIT), "anomaly")

    def test_serialization_failure_is_no_finding(self):
        output = self.explore(twins(READ, WRITE, COMMIT, begin="BEGIN ISOLATION LEVEL SNAPSHOT"),
                              "safe")
        self.assertIn("needing a retry: 12", output)

    def test_serialization_failure_that_a_savepoint_catches(self):
        self.explore(twins("SELECT 1; SAVEPOINT s", bump(1), "ROLLBACK TO s; COMMIT",
                           begin="BEGIN ISOLATION LEVEL SNAPSHOT"), "safe")

    def test_deadlock_of_three_does_not_wait_for_the_server(self):
        text = spec(*(session(name, f"LOCK t{i}", f"LOCK t{(i + 1) % 3}; COMMIT")
                      for i, name in enumerate("abc")),
                    setup="CREATE TABLE t0 (); CREATE TABLE t1 (); CREATE TABLE t2 ()")
        [finding] = self.report(text, "deadlock", "-c", "deadlock_timeout=1h")["findings"]
        self.assertEqual(len(finding["edges"]), 3)

    def test_cycle_through_a_queue_is_no_deadlock(self):
        text = spec(session("a", "LOCK t IN ACCESS SHARE MODE", "LOCK u IN SHARE MODE; COMMIT"),
                    session("b", "LOCK t; COMMIT"),
                    session("c", "LOCK u", "LOCK t IN ACCESS SHARE MODE; COMMIT"),
                    setup="CREATE TABLE t (); CREATE TABLE u ()")
        self.explore(text, "safe", "-c", "deadlock_timeout=10ms")

    def test_error_that_only_a_race_gives(self):
        output = self.explore(twins("INSERT INTO t SELECT 3, 0 WHERE NOT EXISTS "
                                    "(SELECT FROM t WHERE id = 3)", COMMIT), "error")
        self.assertIn("fails with 23505", output)

    def test_error_that_a_serial_order_gives(self):
        self.explore(twins("INSERT INTO t VALUES (3, 0)", COMMIT), "safe")

    def test_error_that_follows_from_an_abort(self):
        first = "BEGIN ISOLATION LEVEL SNAPSHOT; SELECT 1"
        text = spec(session("a", first, bump(1) + "; INSERT INTO t VALUES (3, 0)", COMMIT,
                            "SELECT 1 / count(*) FROM t WHERE id = 3", begin=None),
                    session("b", bump(1), begin=None))
        self.explore(text, "safe")

    def test_all_kinds_in_the_verdict(self):
        text = spec(session("a", READ, WRITE, bump(2), COMMIT),
                    session("b", bump(2), bump(1), COMMIT),
                    session("c", "SELECT FROM t WHERE id = 1 FOR UPDATE NOWAIT", begin=None))
        self.explore(text, "anomaly, deadlock, error")

    def test_requests(self):
        text = twins(READ, WRITE, begin=None)
        self.explore(text.replace(":n + 1", "1"), "safe")
        self.assertEqual(self.titles(text, "anomaly", "--requests"), ["the final state differs"])

    def test_transaction_that_ends_inside_a_step(self):
        for between in "COMMIT; BEGIN", "COMMIT AND CHAIN":
            self.explore(twins(f"{bump(1)} RETURNING n; {between}",
                               f"{bump(1)} RETURNING n; COMMIT"), "safe")

    def test_commit_in_a_teardown(self):
        text = spec(*(session(name, READ, WRITE) + "teardown { COMMIT }\n" for name in "ab"))
        self.assertIn("a_teardown", self.saved_order(text, "anomaly"))

    def test_open_transaction_is_pointed_out(self):
        self.assertIn("Session a leaves a transaction open",
                      self.explore(twins(READ, WRITE), "safe"))

    def test_advisory_lock_around_a_request(self):
        self.explore(twins("SELECT pg_advisory_lock(1)", READ, WRITE,
                           "SELECT pg_advisory_unlock(1)", begin=None), "safe", "--requests")

    def test_nothing_is_left_over_from_the_last_interleaving(self):
        output = self.explore(twins("CREATE TEMP TABLE scrap (); PREPARE p AS SELECT 1",
                                    "CREATE SCHEMA @; CREATE TABLE @.u AS SELECT 1 AS n; COMMIT"),
                              "safe")
        self.assertNotIn("note:", output)


class GeneratedValues(Exploring, unittest.TestCase):
    ORDERS = COUNTERS + """; CREATE TABLE o (id serial, who text, at timestamptz DEFAULT now(),
        token uuid DEFAULT gen_random_uuid(), coin int DEFAULT random(),
        writer bigint DEFAULT txid_current())"""
    INSERT = "{ INSERT INTO o (who) VALUES ('@') RETURNING * } into id"

    def test_they_raise_no_alarm(self):
        self.explore(twins(self.INSERT, "UPDATE t SET n = n * 100 + :id * 7 RETURNING n", COMMIT,
                           setup=self.ORDERS), "safe")

    def test_they_hide_no_race(self):
        self.explore(twins(self.INSERT, READ, WRITE, COMMIT, setup=self.ORDERS), "anomaly")

    def test_gap_left_by_a_rollback(self):
        text = spec(session("a", self.INSERT, "ROLLBACK"), session("b", self.INSERT, COMMIT),
                    setup=self.ORDERS)
        self.explore(text, "safe")
        self.explore(text, "safe", "--sequence-order")

    def test_draws_that_cannot_be_told_apart(self):
        insert = "INSERT INTO o (who) VALUES ('@') RETURNING id"
        self.explore(twins(insert, f"LOCK t; {bump(1)} RETURNING n; {insert}", f"{insert}; COMMIT",
                           setup=self.ORDERS), "safe")

    def test_sequence_order(self):
        text = twins(self.INSERT, bump(1) + " RETURNING n", COMMIT, setup=self.ORDERS)
        self.explore(text, "safe")
        self.explore(text, "anomaly", "--sequence-order")

    def test_random_setup(self):
        setup = "CREATE TABLE t AS SELECT 1 AS id, (random() * 1000)::int AS n"
        self.explore(twins(READ, WRITE, COMMIT, setup=setup), "anomaly")

    def test_row_chosen_at_random(self):
        setup = "CREATE TABLE t AS SELECT id, 0 AS n FROM generate_series(1, 1000) id"
        self.explore(twins("UPDATE t SET n = n + 1 WHERE id = (SELECT id FROM t WHERE id % 2 = "
                           "ascii('@') % 2 ORDER BY random() LIMIT 1)", COMMIT, setup=setup),
                     "safe")


class Programs(Exploring, unittest.TestCase):
    def test_values_stay_data(self):
        odd = "E'it''s \\\\ \\175 :n'"
        read = f"{{ SELECT {odd}, -1, 5::numeric, NULL::int, date '2030-1-1' }} into s, m, d, z, t"
        check = (f"{{ SELECT :s = {odd} AND 1-:m = 2 AND :d / 2 = 2.5 AND :z + :z IS NULL AND "
                 ":t + 1 = '2030-1-2' AND ':s' = ':' || 's' AND (ARRAY[7])[1:1] = ARRAY[7::int] "
                 "} into good require { :good }")
        self.saved_order(twins(read, check, READ, WRITE, COMMIT), "anomaly")
        self.assertIn("|1\n", self.weft("spec", "saved.spec"))

    def test_failed_condition_rolls_back_and_stops(self):
        text = spec("invariant { SELECT sum(n) = 0 FROM t }\n",
                    session("a", bump(1), READ + " require { :n = 0 }", COMMIT, bump(2)))
        self.assertNotIn("note:", self.explore(text, "safe"))

    def test_no_row_gives_nulls(self):
        text = spec(session("a", "{ SELECT n FROM t WHERE false } into n require { :n IS NULL }",
                            bump(1), begin=None), "invariant { SELECT sum(n) = 1 FROM t }")
        self.explore(text, "safe")

    def test_invariant_where_every_order_is_serial(self):
        text = twins(READ + " require { :n = 0 }", bump(1), begin=None)
        self.assertEqual(self.titles(text + "invariant { SELECT max(n) < 2 FROM t }", "anomaly"),
                         ["the invariant does not hold"])

    def test_the_new_words_are_still_names(self):
        text = "session invariant step into { SELECT 1 } step require {} permutation into require"
        self.assertIn("step require:", self.weft("spec", "-", stdin=text))

    def test_weft_spec_refuses_the_additions(self):
        self.assertIn("-:4: into, require and invariant are for weft explore",
                      self.weft("spec", "-", stdin=LOST_UPDATE, status=2))


class Saving(Exploring, unittest.TestCase):
    def test_fewest_steps_and_switches(self):
        text = spec(session("a", "SELECT 1", READ, WRITE, COMMIT),
                    session("b", bump(1), "SELECT 2", COMMIT), session("c", "SELECT 3", begin=None))
        self.assertEqual(self.saved_order(text, "anomaly"), "a2 b1 b3 a3 a4 show_t".split())

    def test_saved_spec_is_plain_and_reproduces(self):
        self.saved_order(LOST_UPDATE, "anomaly")
        self.assertIn("id|n\n--+-\n 1|1\n", self.weft("spec", "saved.spec"))

    def test_a_file_for_each_finding(self):
        text = twins("INSERT INTO t SELECT 3, 0 WHERE (SELECT count(*) FROM t) = 2", COMMIT)
        (self.folder / "all").mkdir()
        self.explore(text, "error", "--save", "all")
        self.explore(text, "error", "--save", "race.spec")
        self.assertEqual(sorted(str(path.relative_to(self.folder))
                                for path in self.folder.rglob("*.spec")),
                         ["all/finding-1.spec", "all/finding-2.spec", "race-2.spec", "race.spec"])

    def test_the_spec_is_not_overwritten(self):
        path = self.write("race.spec", LOST_UPDATE)
        for option in "--save", "--report":
            self.weft("explore", option, "./race.spec", "race.spec", status=2)
        self.assertEqual(path.read_text(), LOST_UPDATE)

    def test_page(self):
        self.explore(LOST_UPDATE.replace("id = 1 } into", "id = 1 /* <b> */ } into"), "anomaly",
                     "--report", "race.html")
        self.assertIn("/* &#60;b&#62; */", (self.folder / "race.html").read_text())


class LongSearches(Exploring, unittest.TestCase):
    WIDE = twins(*["SELECT 1"] * 4, COMMIT)

    def test_shards_share_out_everything(self):
        counts = [self.count(self.WIDE, "safe", "--shard", f"{i}/3") for i in (1, 2, 3)]
        self.assertEqual(sum(counts), 252)
        self.assertGreater(min(counts), 40)

    def test_sample_is_no_proof(self):
        output = self.explore(self.WIDE, "safe", "--limit", "20")
        self.assertRegex(output, r"interleavings: 20\nseed: \d+\n")
        self.assertIn("safe is no proof", output)

    def test_seed_repeats_a_sample(self):
        first, second = (self.report(LOST_UPDATE, "anomaly", "--limit", "9", "--seed", "7")
                         for _ in range(2))
        self.assertEqual(first, second)

    def test_sample_that_covers_everything_is_a_proof(self):
        self.assertNotIn("no proof", self.explore(twins(bump(1), "SELECT 1", "SELECT 2", COMMIT),
                                                  "safe", "--limit", "20"))


class Protocols(Exploring, unittest.TestCase):
    def test_they_override_the_spec(self):
        text = twins(READ, WRITE, COMMIT, begin="BEGIN ISOLATION LEVEL SERIALIZABLE READ WRITE")
        output = self.explore(text, "safe", "--protocols")
        for line in ("read committed, statement_snapshot: anomaly", "serializable, 2pl: deadlock",
                     "serializable, ssi: safe", "weakest safe PostgreSQL level: repeatable read"):
            self.assertIn("\n" + line, output)

    def test_missing_declarations_give_no_verdict(self):
        text = twins(bump(1), COMMIT, begin="BEGIN ISOLATION LEVEL SERIALIZABLE")
        self.assertIn("\nserializable, conservative_2pl: no verdict",
                      self.explore(text, "safe", "--protocols"))
        self.weft("explore", "-c", "weft.serializable=conservative_2pl", "-", stdin=text, status=2)


class Trouble(Exploring, unittest.TestCase):
    def test_specs_that_cannot_run(self):
        for text, message in (
                ("session a", "-:1: expected"),
                (twins("SELECT 1", setup="SELECT nonsense"), "the setup failed"),
                (twins("SELECT 1", begin="BEGIN; SELECT 1 / 0"), "the setup of session a failed"),
                (twins("SELEC 1", COMMIT), "-:4: step a1 fails in every interleaving: syntax"),
                (twins("SELECT :n", COMMIT), "step a1 fails in every interleaving"),
                (twins("TABLE absent", COMMIT), '"absent" does not exist'),
                (twins("{ SELECT 1 } into x, y"), 'step a1 gives no column for "y"'),
                (twins("{ SELECT 1 } into x require { :x }"), "must give one boolean"),
                (twins(COMMIT) + "invariant { TABLE t }", "the invariant must give one boolean"),
                (twins("SELECT pg_advisory_lock(1)", begin=None), "one that has finished")):
            with self.subTest(message):
                self.assertIn(message, self.weft("explore", "-", stdin=text, status=2))

    def test_bad_options(self):
        for options in (["--shard", "0/2"], ["--shard", "3/2"], ["--shard", "1"], ["--limit", "0"],
                        ["--seed", "x"], ["-d", "x", "-c", "a=b"], ["--save", "absent/x"], ["x"]):
            with self.subTest(options):
                self.assertIn("weft: ", self.weft("explore", *options, "-", stdin=LOST_UPDATE,
                                                  status=2))

    def test_variables_of_libpq_are_ignored(self):
        self.explore(LOST_UPDATE, "anomaly", environment=bare_environment(
            PGHOST=str(self.folder), PGOPTIONS="-c default_transaction_isolation=serializable"))


class Examples(Exploring, unittest.TestCase):
    def test_verdicts(self):
        for name, verdict in (("checkout", "anomaly"), ("on_call", "safe"),
                              ("transfers", "anomaly, deadlock")):
            self.explore((EXAMPLES / f"{name}.spec").read_text(), verdict, "--limit", "50",
                         "--seed", "1")


class PrivateServer(Exploring, unittest.TestCase):
    def test_it_shares_a_processor_and_leaves_no_socket(self):
        path = self.write("slow.spec", twins("SELECT pg_sleep(600)"))
        with subprocess.Popen([WEFT, "explore", path], env=bare_environment()) as process:
            def share_a_processor():
                places = [os.sched_getaffinity(pid)
                          for pid in (process.pid, *children_of(process.pid))]
                return len(places) == 2 and len(places[0] | places[1]) == 1

            def socket_folder():
                words = Path(f"/proc/{children_of(process.pid)[0]}/cmdline").read_text().split("\0")
                return "-k" in words and Path(words[words.index("-k") + 1])

            try:
                wait_until(share_a_processor, "both to be on one processor")
                folder = wait_until(socket_folder, "the server to start")
                self.assertEqual(folder.stat().st_mode & 0o777, 0o700)
            finally:
                process.send_signal(signal.SIGINT)
            self.assertEqual(process.wait(PATIENCE_SECONDS), 130)
        self.assertFalse(folder.exists())


class NamedServer(Exploring, ServerTestCase):
    def databases(self):
        return self.connect().value("SELECT count(*) FROM pg_database")

    def test_only_a_scratch_database_is_touched(self):
        self.connect().query("CREATE TABLE t AS SELECT 42 AS n")
        before = self.databases()
        self.explore(LOST_UPDATE, "anomaly", "-d", self.database, environment=self.environment())
        self.weft("explore", "-d", self.database, "-", stdin=twins("SELEC"), status=2,
                  environment=self.environment())
        self.assertEqual(int(self.connect().value("TABLE t")), 42)
        self.assertEqual(self.databases(), before)

    def test_interrupt_drops_it(self):
        before, watcher = self.databases(), self.connect()
        path = self.write("slow.spec", twins("SELECT pg_sleep(600)"))
        with subprocess.Popen([WEFT, "explore", "-d", self.database, path],
                              env=self.environment()) as process:
            try:
                wait_until(lambda: int(watcher.value("SELECT count(*) FROM pg_stat_activity WHERE "
                                                     "query LIKE 'SELECT pg_sleep%'")), "the step")
            finally:
                process.send_signal(signal.SIGINT)
            self.assertEqual(process.wait(PATIENCE_SECONDS), 130)
        self.assertEqual(self.databases(), before)
