"""weft spec: its output, its checks, and what it says about bad specs."""

import unittest
from xml.etree import ElementTree

from harness import InFolder, bare_environment
from support import ServerTestCase

SESSIONS = """\
setup { CREATE TABLE t (id int PRIMARY KEY, n int); INSERT INTO t VALUES (1, 0); }
teardown { DROP TABLE t; }
session a
setup { BEGIN; }
step a1 { UPDATE t SET n = n + 1; }
step a2 { COMMIT; }
session b
step b1 { UPDATE t SET n = n + 10 RETURNING n; }
step b2 { SELECT 1 / 0; }
"""
BLOCKING = SESSIONS + "permutation a1 b1 a2 b2\n"
BLOCKING_OUTPUT = """\
Parsed test spec with 2 sessions

starting permutation: a1 b1 a2 b2
step a1: UPDATE t SET n = n + 1;
step b1: UPDATE t SET n = n + 10 RETURNING n; <waiting ...>
step a2: COMMIT;
step b1: <... completed>
 n
--
11
(1 row)

step b2: SELECT 1 / 0;
ERROR:  division by zero
"""
TRIVIAL = "session s step one { SELECT 1 AS x; }"


def steps_of(output):
    return [line for line in output.splitlines() if line.startswith("step ")]


class NamedServer(InFolder, ServerTestCase):
    def spec(self, *arguments, **options):
        return self.weft("spec", *arguments, environment=self.environment(), **options)

    def play(self, text, **options):
        return self.spec("-", stdin=text, **options)

    def test_blocked_step(self):
        self.assertEqual(self.play(BLOCKING), BLOCKING_OUTPUT)

    def test_crlf_byte_order_mark_and_no_final_newline(self):
        clean = BLOCKING.replace("n + 1;", "n\n + 1;")
        self.write("odd.spec", "\ufeff" + clean.rstrip().replace("\n", "\r\n"))
        self.assertEqual(self.spec("odd.spec"), self.play(clean))

    def test_without_permutations_every_interleaving_runs(self):
        output = self.play('session a step a1 {} step a2 {} session b step "b 1" {} step b2 {}')
        orders = [line.partition(": ")[2] for line in output.splitlines() if "permutation" in line]
        self.assertEqual(orders, ["a1 a2 b 1 b2", "a1 b 1 a2 b2", "a1 b 1 b2 a2",
                                  "b 1 a1 a2 b2", "b 1 a1 b2 a2", "b 1 b2 a1 a2"])

    def test_unused_steps_are_listed_by_name(self):
        output = self.play("session s step z {} step used {} step a {} permutation used")
        self.assertTrue(output.startswith("unused step name: a\nunused step name: z\nParsed"))

    def test_markers(self):
        output = self.play("session a step a1 {;} session b step b1 {;} step b2 { COMMIT; }\n"
                           "permutation a1(b2 notices 1) b1(*) b2")
        self.assertEqual(output.splitlines()[3:], [
            "step a1: ; <waiting ...>", "step b1: ; <waiting ...>", "step b1: <... completed>",
            "b: WARNING:  there is no transaction in progress", "step b2: COMMIT;",
            "step a1: <... completed>"])

    def test_marker_holds_a_step_while_another_is_under_way(self):
        output = self.play(SESSIONS + "session c step c1 {;} permutation a1 b1 c1(b1) a2")
        self.assertEqual(steps_of(output)[2:], [
            "step c1: ; <waiting ...>", "step a2: COMMIT;", "step b1: <... completed>",
            "step c1: <... completed>"])

    def test_a_chain_of_releases_is_reported_before_the_next_step(self):
        output = self.play("""
            setup { CREATE TABLE t (n int); CREATE TABLE u (n int); }
            session a step a1 { BEGIN; LOCK t; } step a2 { COMMIT; } step a3 {;}
            session b step b1 { BEGIN; LOCK u; } step b2 { LOCK t; COMMIT; }
            session c step c1 { INSERT INTO u VALUES (1); }
            permutation a1 b1 c1 b2 a2 a3""")
        self.assertEqual(steps_of(output)[4:], [
            "step a2: COMMIT;", "step c1: <... completed>", "step b2: <... completed>",
            "step a3: ;"])

    def test_step_on_a_blocked_session_is_reported_and_the_rest_runs(self):
        self.write("s.spec", SESSIONS + "permutation a1 b1 b2 a2\npermutation a1 b1 a2 b2\n")
        output = self.spec("s.spec", status=1)
        self.assertIn("s.spec:10: step b2 cannot start, because session b is still waiting in "
                      "step b1", output)
        self.assertTrue(output.endswith(BLOCKING_OUTPUT.partition("\n")[2]))

    def test_step_that_waits_at_the_end(self):
        self.assertIn("the permutation cannot end",
                      self.play(SESSIONS + "permutation a1 b1", status=1))

    def test_a_wait_that_a_timeout_ends_is_sat_out(self):
        self.write("s.spec", SESSIONS + "permutation a1 b1(*) b2 a2")
        output = self.weft("spec", "s.spec", environment=self.environment({"lock_timeout": 200}))
        self.assertIn("ERROR:  canceling statement due to lock timeout", output)

    def test_a_deadlock_is_sat_out(self):
        self.write("s.spec", """
            setup { CREATE TABLE t (n int); CREATE TABLE u (n int); }
            session a step a1 { BEGIN; LOCK t; } step a2 { LOCK u; } step a3 { ROLLBACK; }
            session b step b1 { BEGIN; LOCK u; } step b2 { LOCK t; } step b3 { ROLLBACK; }
            permutation a1 b1 a2 b2 a3 b3""")
        output = self.weft("spec", "s.spec",
                           environment=self.environment({"deadlock_timeout": 200}))
        self.assertIn("ERROR:  deadlock detected", output)

    def test_failed_setup(self):
        self.assertIn("setup failed: ERROR:  division by zero",
                      self.play("setup { SELECT 1 / 0; }" + TRIVIAL, status=2))

    def test_update_then_check(self):
        self.write("specs/s.spec", BLOCKING)
        self.assertIn("expected/s.out does not exist",
                      self.spec("--check", "specs/s.spec", status=1))
        self.assertIn("updated specs/s.spec", self.spec("--update", "specs/s.spec"))
        self.assertEqual((self.folder / "expected/s.out").read_text(), BLOCKING_OUTPUT)
        self.assertEqual(self.spec("--check", "specs/s.spec"),
                         "ok      specs/s.spec\n1 passed, 0 failed\n")

    def test_diff_and_alternatives(self):
        self.write("s.spec", BLOCKING)
        self.write("s.out", BLOCKING_OUTPUT.replace("\n11\n", "\n12\n13\n"))
        self.assertIn("--- s.out\n+++ actual\n@@ -7,8 +7,7 @@\n step b1: <... completed>\n  n\n"
                      " --\n-12\n-13\n+11\n (1 row)\n", self.spec("--check", "s.spec", status=1))
        self.write("s_1.out", BLOCKING_OUTPUT.replace("\n", "\r\n"))
        self.spec("--check", "s.spec")

    def test_junit(self):
        self.write("good.spec", BLOCKING)
        self.write("good.out", BLOCKING_OUTPUT)
        self.write("a&b.spec", TRIVIAL)
        self.write("a&b.out", b"<\x01\xff>\n")
        self.write("bad.spec", "step")
        self.spec("--junit", "r.xml", "good.spec", "a&b.spec", "bad.spec", status=2)
        suite = ElementTree.parse(self.folder / "r.xml").getroot()
        self.assertEqual([suite.get(key) for key in ("tests", "failures", "errors")],
                         ["3", "1", "1"])
        self.assertEqual([(case.get("name"), [child.tag for child in case]) for case in suite],
                         [("good", []), ("a&b", ["failure"]), ("bad", ["error"])])
        self.assertIn("-<\ufffd\ufffd>", suite[1][0].text)


class PrivateServer(InFolder, unittest.TestCase):
    def test_each_file_starts_clean(self):
        self.write("s.spec", "setup { CREATE TABLE t (n int); }" + TRIVIAL)
        self.assertEqual(self.weft("spec", "s.spec", "s.spec").count("(1 row)"), 2)

    def test_setting_and_private(self):
        output = self.weft("spec", "--private", "-c", "lock_timeout=7s", "-",
                           stdin="session s step one { SHOW lock_timeout; }",
                           environment=bare_environment(PGHOST=str(self.folder)))
        self.assertIn("\n7s", output)


class BadInput(InFolder, unittest.TestCase):
    def test_mistakes_name_file_line_and_cause(self):
        mistakes = {
            "": '1: expected "session", but found the end of the file',
            "session s\n\nstep a { SELECT 1;\n\n": "3: this SQL block has no closing brace",
            'session "s\n': "1: this quoted name has no closing quote",
            "session s\nsession t": '2: expected "step", but found "session"',
            "session s\nstep { }": "2: expected a name for the step, but found an SQL block",
            "session s step a {\n}\nstep a {}": '3: step "a" is already defined on line 1',
            "session s step a {}\npermutation a\n b": '3: there is no step "b"',
            "session s step a {}\npermutation a(a)": '2: step "a" cannot wait for "a"',
            "session s step a {}\npermutation a(*": '2: expected "," or ")"',
            "session s step a { SELECT '{1}'; }": "1: unexpected character \"'\"; an SQL block",
            "session s step a {} session t step b {} permutation a(b notices 99999999999)":
                "1: the number of notices is too large",
            "session s\n\0": "2: found a zero byte",
        }
        for text, message in mistakes.items():
            with self.subTest(text):
                self.write("s.spec", text)
                self.assertIn(f"weft: s.spec:{message}", self.weft("spec", "s.spec", status=2))

    def test_usage(self):
        for arguments, message in {
            (): "no spec file given",
            ("none.spec",): 'could not read "none.spec": No such file',
            (".",): "Is a directory",
            ("--bogus",): "unknown option --bogus",
            ("--junit",): "option --junit needs a value",
            ("-c", "word", "s"): "name=value",
            ("--check", "--update", "s"): "exclude each other",
            ("-d", "x", "-c", "a=b", "s"): "-c is for a private server",
        }.items():
            with self.subTest(arguments):
                self.assertIn(message, self.weft("spec", *arguments, status=2))

    def test_unreachable_server(self):
        self.assertIn("connection to server",
                      self.weft("spec", "-h", str(self.folder), "-", stdin=TRIVIAL, status=2))
