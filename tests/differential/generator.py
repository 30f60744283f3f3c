"""Random programs for two or three connections over a few rows.

Which of several rows a statement locks first is up to the plan, so none is left to choose: a write
names one key, a parent has at most one child in each table, and a locking read of many rows has
ORDER BY.
"""

import random
from typing import NamedTuple

SCHEMA = """
CREATE TABLE parent (id int PRIMARY KEY, code int UNIQUE, amount int NOT NULL);
CREATE TABLE follower (id int PRIMARY KEY, amount int NOT NULL,
    parent int UNIQUE REFERENCES parent ON DELETE CASCADE ON UPDATE CASCADE);
CREATE TABLE holder (id int PRIMARY KEY, amount int NOT NULL,
    parent int UNIQUE REFERENCES parent DEFERRABLE);
"""
ROWS = """
INSERT INTO parent VALUES (1, 1, 10), (2, 2, 20), (3, 3, 30);
INSERT INTO follower VALUES (1, 1, 1);
INSERT INTO holder VALUES (2, 2, 2);
"""
TABLES = ("follower", "holder", "parent")  # Referencing tables first.

JOIN = "FROM parent p JOIN {child} c ON c.parent = p.id"
STATEMENTS = {
    "SELECT * FROM parent": 3,
    "SELECT * FROM parent WHERE id = {key}": 2,
    "SELECT p.id, p.amount, c.id FROM parent p LEFT JOIN {child} c ON c.parent = p.id": 2,
    "SELECT * FROM parent WHERE id = {key} {lock} {wait}": 12,
    "SELECT * FROM parent WHERE id = {key} AND amount {test} {lock}": 3,
    "SELECT * FROM parent WHERE amount {test} ORDER BY id {direction}, amount {lock} {wait}": 3,
    "SELECT * FROM parent ORDER BY id {direction}, amount LIMIT 1 {lock} {wait}": 2,
    "SELECT * FROM {child} WHERE id = {key} {lock} {wait}": 2,
    "SELECT * " + JOIN + " WHERE c.id = {key} {lock} {of} {wait}": 4,
    "UPDATE parent SET amount = amount + {step} WHERE id = {key} RETURNING *": 12,
    "UPDATE parent SET amount = amount + {step} WHERE id = {key} AND amount {test} RETURNING *": 4,
    "UPDATE parent SET id = {other} WHERE id = {key} RETURNING *": 4,
    "UPDATE parent SET code = {other} WHERE id = {key} RETURNING *": 3,
    "UPDATE parent SET amount = amount + {step} WHERE code = {key} RETURNING *": 2,
    "UPDATE parent SET amount = (SELECT max(amount) FROM parent) + {step} WHERE id = {key} "
    "RETURNING *": 2,
    "UPDATE parent p SET amount = p.amount + c.amount FROM {child} c "
    "WHERE c.parent = p.id AND c.id = {key} RETURNING p.*": 3,
    "UPDATE {child} SET amount = amount + {step} WHERE id = {key} RETURNING *": 3,
    "UPDATE {child} SET parent = {other} WHERE id = {key} RETURNING *": 3,
    "DELETE FROM parent WHERE id = {key} RETURNING *": 5,
    "DELETE FROM parent WHERE id = {key} AND amount {test} RETURNING *": 2,
    "DELETE FROM {child} WHERE id = {key} RETURNING *": 3,
    "DELETE FROM {child} c USING parent p WHERE c.parent = p.id AND c.id = {key} "
    "AND p.amount {test} RETURNING c.*": 1,
    "INSERT INTO parent VALUES ({other}, {code}, {step})": 3,
    "INSERT INTO parent VALUES ({other}, {code}, {step}) ON CONFLICT DO NOTHING RETURNING *": 3,
    "INSERT INTO parent VALUES ({key}, {code}, {step}) ON CONFLICT (id) "
    "DO UPDATE SET amount = parent.amount + excluded.amount RETURNING *": 4,
    "INSERT INTO parent VALUES ({key}, {code}, {step}) ON CONFLICT (id) "
    "DO UPDATE SET code = excluded.code WHERE parent.amount {test} RETURNING *": 2,
    "INSERT INTO {child} VALUES ({other}, {step}, {key})": 6,
    "WITH gone AS (DELETE FROM parent WHERE id = {key} RETURNING amount) "
    "INSERT INTO parent SELECT {other}, NULL, amount FROM gone RETURNING *": 1,
    "SET CONSTRAINTS ALL DEFERRED": 2,
    "LOCK TABLE parent IN {table_mode} MODE": 1,
    "SELECT pg_advisory_xact_lock{shared}(1)": 1,
}
NEEDS_TRANSACTION = ("SET", "LOCK")


class Step(NamedTuple):
    connection: int
    sql: str
    closes_cycle: bool = False


class Generator:
    def __init__(self, seed):
        self.rng = random.Random(seed)
        # Most statements go for the same two rows, or they would seldom meet.
        self.keys = self.rng.sample((1, 2, 3), 2) * 4 + [1, 2, 3, 4]
        self.levels = self.rng.choice((["READ COMMITTED"], ["REPEATABLE READ"],
                                       ["READ COMMITTED", "REPEATABLE READ"]))

    def program(self):
        """The steps of every connection, shuffled together."""
        scripts = [self.script() for _ in range(self.rng.randint(2, 3))]
        turns = [number for number, script in enumerate(scripts) for _ in script]
        self.rng.shuffle(turns)
        return [Step(number, scripts[number].pop(0)) for number in turns]

    def script(self):
        script = self.transaction()
        if self.rng.random() < 0.3:
            script += self.transaction()
        if self.rng.random() < 0.3:
            alone = self.statement()
            if not alone.startswith(NEEDS_TRANSACTION):
                script.insert(self.rng.choice((0, len(script))), alone)
        return script

    def transaction(self):
        body = [self.statement() for _ in range(self.rng.randint(2, 4))]
        if self.rng.random() < 0.35:
            start, end = sorted(self.rng.sample(range(len(body) + 1), 2))
            body.insert(end, self.rng.choice(("ROLLBACK TO s", "ROLLBACK TO s", "RELEASE s")))
            body.insert(start, "SAVEPOINT s")
        return [f"BEGIN ISOLATION LEVEL {self.rng.choice(self.levels)}", *body,
                "COMMIT" if self.rng.random() < 0.8 else "ROLLBACK"]

    def statement(self):
        choice = self.rng.choice
        (template,) = self.rng.choices(list(STATEMENTS), STATEMENTS.values())
        return " ".join(template.format(
            key=choice(self.keys),
            other=choice(self.keys + [4] * 8 + [5] * 4),
            code=choice(("NULL", "NULL", 4, 5, choice(self.keys))),
            step=self.rng.randint(1, 9),
            test=choice(("% 10 = 0", "% 2 = 0", "% 10 <> 0", "< 25")),
            child=choice(("follower", "holder")),
            lock="FOR " + choice(("UPDATE", "NO KEY UPDATE", "SHARE", "KEY SHARE")),
            of=choice(("", "OF p", "OF c")),
            wait=choice(("", "", "", "", "NOWAIT", "SKIP LOCKED")),
            direction=choice(("ASC", "DESC")),
            table_mode=choice(("ROW SHARE", "SHARE", "SHARE ROW EXCLUSIVE", "EXCLUSIVE")),
            shared=choice(("", "_shared")),
        ).split())
