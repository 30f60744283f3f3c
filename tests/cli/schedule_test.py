"""weft schedule. tests/unit/schedule_test.c checks its answers on random schedules."""

import random
import re
import unittest

from harness import InFolder

WEAK = {"read_committed", "dirty", "cursor_stability", "statement_snapshot", "degree_two",
        "snapshot", "first_committer_wins"}


class Classes(InFolder, unittest.TestCase):
    def answer(self, class_name, schedule):
        return re.search(rf"^{class_name}: +(.*)", self.weft("schedule", schedule), re.M)[1]

    def test_spellings(self):
        usual = self.weft("schedule", "r1(x) w12(x) c12 w1(x) a1")
        for text in ("R1[x]; W12[x]; C12; W1[x]; A1;", "r1(x)w12(x)c12w1(x)a1",
                     "r₁(x) → w₁₂ ( x ) -> c_12,w01(x)\na1\n"):
            self.assertEqual(self.weft("schedule", text), usual)
            self.assertEqual(self.weft("schedule", "-", stdin=text), usual)
        self.assertEqual(self.weft("schedule", *"r1(x) w12(x) c12 w1(x) a1".split()), usual)

    def test_mistakes_are_pointed_at(self):
        for before, after, complaint in (
                ("", "", "expected an operation"),
                ("r₁(A) ", "q2(A)", "expected an operation"),
                ("r", "(A)", "expected the number of a transaction"),
                ("r", "99999999999(A)", "too large"),
                ("w1", "", 'expected "(" and an item'),
                ("w1(", "')", "expected the name of an item"),
                ("w1[A", ")", 'expected "]"'),
                ("w1(A) c1 ", "r1(A)", "T1 has already ended, with c1"),
                ("w1(A) ", "b1", "T1 has already begun"),
                ("sl1(A) u1(A) ", "u1(A)", "T1 holds no lock")):
            message, line, caret = self.weft("schedule", before + after, status=2).splitlines()
            self.assertIn(complaint, message)
            self.assertEqual((line, caret), (f"  {before}{after}", f"  {' ' * len(before)}^"))

    def test_limits(self):
        many = " ".join(f"w{i}(A)" for i in range(64))
        self.assertTrue(self.answer("conflict-serializable", many).endswith("T62 T63"))
        _, line, caret = self.weft("schedule", many, "w64(A)", status=2).splitlines()
        self.assertEqual(line[len(caret) - 2:], "w64(A)")
        self.assertIn("at most 2000", self.weft("schedule", "r1(A)" * 2001, status=2))

    def test_search_that_is_too_large_says_so(self):
        # T3 must follow T1 and precede T2, but may not come between them.
        knot = "w1(A) w1(B) r2(A) r3(B) w3(C) r2(C) w3(A) w4(A)"

        def with_bystanders(count):
            return knot + "".join(f" w{i}0(X{i}) r{i}1(X{i}) w4(X{i})" for i in range(1, count))

        self.assertEqual(self.answer("view-serializable", with_bystanders(8)),
                         "no, no serial order has the same reads and last writes")
        self.assertRegex(self.answer("view-serializable", with_bystanders(25)),
                         "^unknown, the search is too large")

    def test_reasons(self):
        for class_name, schedule, answer in (
                ("view-serializable", "w1(A) r2(A) w1(A)",
                 "no, r2(A) sees w1(A), which is not that transaction's last write of it"),
                ("recoverable", "w1(A) r2(A) c2 a1",
                 "no, r2(A) sees w1(A), and T1 has not committed by c2"),
                ("cascadeless", "w1(A) r2(A) c1 c2", "no, r2(A) sees w1(A) before T1 has ended"),
                ("legal", "sl1(A) sl2(A) w1(A)", "no, w1(A) conflicts with a lock that T2 holds"),
                ("legal", "xl1(A) d1(A) sl2(A) c1 xl2(A) u2(A) w3(A)", "yes"),
                ("two-phase", "sl1(A) u1(A) r1(B)", "no, r1(B) takes a lock after u1(A)"),
                ("two-phase", "xl1(A) xl1(B) u1(A) r1(B) w1(B) xl2(A)", "yes")):
            self.assertEqual(self.answer(class_name, schedule), answer)

    def test_dot(self):
        self.assertEqual(self.weft("schedule", "--dot", "r1(A) w2(A) w1(A) w2(B) r3(B) a4"), """\
digraph precedence {
    rankdir=LR;
    node [shape=circle];
    T1;
    T2;
    T3;
    T1 -> T2 [label="r1(A), w2(A)", color=red];
    T2 -> T1 [label="w2(A), w1(A)", color=red];
    T2 -> T3 [label="w2(B), r3(B)"];
}
""")

    def test_bad_options(self):
        for options, complaint in (
                (["--dot", "--run"], "excludes"), (["--tree", "A(B)"], "need --run"),
                (["--protocol", "3pl"], "The protocols are read_committed, "),
                (["--run", "--tree", "A"], "B is not in the tree"),
                (["--run", "--tree", "A(B A)"], "in the tree already"),
                (["--run", "--tree", "A(B"], 'expected ")"'),
                (["--run", "--tree", "A B"], "one root")):
            self.assertIn(complaint, self.weft("schedule", *options, "r1(A) w2(B)", status=2))


class Plays(InFolder, unittest.TestCase):
    def play(self, protocol, schedule, *options):
        output = self.weft("schedule", "--protocol", protocol, *options, schedule)
        return [" ".join(line.split()) for line in output.split("\nunder ")[1].splitlines()[1:]]

    def test_the_operation_that_closes_a_deadlock_is_its_victim(self):
        lines = self.play("2pl", "w1(A) w2(B) w3(C) w2(C) w3(A) w1(B)")
        self.assertEqual(lines[3:6], ["w2(C) waits for T3", "w3(A) waits for T1",
                                      "w1(B) aborts T1: deadlock detected (40P01)"])
        self.assertRegex(lines[6], "^T1 waits for .* blocked by T2")
        self.assertEqual(lines[-1], "serializable: yes, as T3 T2")

    def test_settings_reach_the_server(self):
        lines = self.play("2pl", "b1 b2 w1(A) w2(B) w1(B) w2(A)", "-c",
                          "weft.deadlock_policy=wait_die")
        self.assertEqual(lines[4], "w1(B) waits for T2")
        self.assertRegex(lines[5], r"^w2\(A\) aborts T2")

    def test_dirty_read(self):
        self.assertEqual(self.play("dirty", "xl1(A) w1(A) r2(A) a1"), [
            "xl1(A) is left out", "w1(A) done", "r2(A) sees w1(A)", "a1 done", "c2 done",
            "no write remains", "serializable: no, r2(A) sees w1(A), which is rolled back"])

    def test_timestamps_follow_the_order_of_beginning(self):
        late_write, late_read = "r1(A) w2(A) c2 w1(A)", "b1 w2(A) c2 r1(A)"
        self.assertRegex(self.play("timestamp", late_write)[3], "aborts T1: .* late write")
        self.assertEqual(self.play("thomas", late_write)[-2:],
                         ["writes that remain: w2(A)", "serializable: yes, as T1 T2"])
        self.assertRegex(self.play("timestamp", late_read)[3], "aborts T1: .* late read")
        for protocol in ("mvto", "mv2pl"):
            self.assertEqual(self.play(protocol, late_read)[3], "r1(A) sees the initial value")

    def test_error_names_a_transaction_that_is_still_in_its_first_wait(self):
        self.assertRegex(self.play("timestamp", "w1(A) r2(A) w1(A)")[3], "^T2 has read")

    def test_early_release(self):
        schedule = "xl1(A) w1(A) u1(A) r2(A) c2 a1"
        for protocol in ("basic_2pl", "conservative_2pl"):
            lines = self.play(protocol, schedule)
            self.assertEqual(lines[3:6], ["r2(A) sees w1(A)", "c2 waits for T1", "a1 done"])
            self.assertRegex(lines[6], "^c2 after its wait, aborts T2: .* cascading rollback")
        self.assertIn("The strict rule", self.play("strict_2pl", schedule)[3])
        self.assertEqual(self.play("2pl", schedule)[2:4],
                         ["u1(A) is left out", "r2(A) waits for T1"])

    def test_locks_are_declared_first(self):
        self.assertEqual(self.play("conservative_2pl", "r1(A) r2(B) w1(B) w2(A)")[:3],
                         ["r1(A) sees the initial value", "r2(B) waits for T1", "w1(B) done"])

    def test_tree_is_locked_from_the_lowest_common_node(self):
        self.assertEqual(
            self.play("tree", "w1(C) w2(B) r3(A) w1(D)", "--tree", "R(A(C D) B)")[:4],
            ["w1(C) done", "w2(B) done", "r3(A) waits for T1", "w1(D) done"])
        self.assertIn("The tree rule", self.play("tree", "xl1(B) xl1(A)", "--tree", "A(B)")[2])

    def test_only_weak_protocols_let_anomalies_through(self):
        generator, anomalous = random.Random(8), set()
        for _ in range(6):
            schedule = " ".join(
                f"{generator.choice('rw')}{generator.randint(1, 3)}({generator.choice('ABC')})"
                for _ in range(8))
            output = self.weft("schedule", "--run", schedule)
            self.assertNotRegex(output, r"\((?!40001|40P01)\w{5}\)\n", schedule)
            for names, answer in re.findall(r"^under (.*?):$.*?^  serializable: (\w+)", output,
                                            re.M | re.S):
                if answer != "yes":
                    self.assertLessEqual(set(names.split(", ")), WEAK, output)
                    anomalous.update(names.split(", "))
        self.assertIn("snapshot", anomalous)
