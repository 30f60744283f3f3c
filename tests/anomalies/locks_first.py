"""Adapts the catalogue's specs to the two protocols that a transaction must be written for."""

import re

# For the step that starts each transaction: all that it will read, and all that it will write.
# A key, or * for the table. Any `outcome` reads the table.
ACCESSES = {
    "dirty_write": {"a_first": ("", "1 2"), "b_both": ("", "1 2")},
    "dirty_read": {"a_write": ("", "1"), "b_read": ("1", "")},
    "cursor_lost_update": {"a_declare": ("", "1"), "b_deposit": ("", "1")},
    "lost_update": {"a_read": ("", "1"), "b_read": ("", "1")},
    "non_repeatable_read": {"a_read": ("1", ""), "b_write": ("", "1")},
    "read_skew": {"a_first": ("1 2", ""), "b_transfer": ("", "1 2")},
    "phantom": {"a_count": ("*", ""), "b_insert": ("", "15")},
    "write_skew": {"a_check": ("*", "1"), "b_check": ("*", "2")},
    "phantom_write_skew": {"a_check": ("*", "13"), "b_check": ("*", "15")},
    "read_only_anomaly": {"a_check": ("*", "2"), "b_deposit": ("", "1"), "c_report": ("1 2", "")},
    "deadlock_of_two": {"a_own": ("", "1 2"), "b_own": ("", "2 1")},
    "deadlock_of_three": {"a_own": ("", "1 2"), "b_own": ("", "2 3"), "c_own": ("", "3 1")},
}
# Where a session now waits at its first step, its later ones have to follow the other's commit.
PERMUTATIONS = {
    "lost_update": "a_read b_read a_write a_commit b_write b_commit outcome",
    "write_skew": "a_check b_check a_write a_commit b_write b_commit outcome",
    "phantom_write_skew": "a_check b_check a_book a_commit b_book b_commit outcome",
    "read_only_anomaly": "a_check b_deposit a_withdraw a_commit c_report outcome",
    "deadlock_of_two": "a_own b_own a_next a_commit b_next b_commit outcome",
    "deadlock_of_three":
        "a_own b_own a_next a_commit c_own b_next b_commit c_next c_commit outcome",
}


def begin_step_with(spec, step, sql):
    return re.sub(rf"^(step {step}\s*{{)(\s*)", rf"\1\2{sql};\2", spec, flags=re.MULTILINE)


def declare_locks(spec, table, accesses):
    def array(keys):
        names = [f"'{table}'" if key == "*" else f"'{table}:{key}'" for key in keys.split()]
        return f"ARRAY[{', '.join(names)}]" if names else "NULL"

    for step, (reads, writes) in {**accesses, "outcome": ("*", "")}.items():
        spec = begin_step_with(spec, step,
                               f"SELECT weft.declare_locks({array(reads)}, {array(writes)})")
    return spec


def make_tree(spec, table, accesses):
    """Row 1 is the root. A transaction that needs several rows starts there."""
    for step, (reads, writes) in accesses.items():
        keys = f"{reads} {writes}".split()
        if len(keys) > 1 and keys[0] not in ("1", "*"):
            spec = begin_step_with(spec, step, f"SELECT weft.lock('{table}', '1', 'exclusive')")
    shape = f"ALTER TABLE {table} ADD parent int REFERENCES {table};"
    if table == "accounts":
        shape += "UPDATE accounts SET parent = 1 WHERE id > 1;"
    return spec.replace("\nteardown", f"\nsetup {{ {shape} }}\nteardown", 1)


def adapt(spec, anomaly, protocol):
    if anomaly in PERMUTATIONS:
        spec = re.sub("(?m)^permutation .*", f"permutation {PERMUTATIONS[anomaly]}", spec)
    table = re.search(r"CREATE TABLE (\w+)", spec)[1]
    return (make_tree if protocol == "tree" else declare_locks)(spec, table, ACCESSES[anomaly])
