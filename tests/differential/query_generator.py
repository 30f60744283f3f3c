"""Random tables, and random statements over them that have exactly one right answer.

Nothing generated can fail on some rows and not on others, since which rows reach an expression is
up to the plan. LIMIT and DISTINCT ON come only with an order that leaves no ties.
"""

import random
from typing import NamedTuple

TABLES = ("t0", "t1", "t2", "t3")
ROW_COUNTS = (0, 1, 3, 6, 10, 10, 16, 40)
LARGE_ROW_COUNT = 1100  # Past the sizes at which scans, sorts and plans change their ways.
QUERIES_PER_SET_OF_TABLES = 200
# Each has its declaration, and the kind of expression that it can stand in.
COLUMNS = {"id": ("int NOT NULL", "int"), "a": ("int", "int"), "b": ("bigint", "int"),
           "c": ("smallint", "int"), "s": ("text", "text"), "v": ("varchar(8)", "text"),
           "n": ("numeric(6,1)", "numeric"), "f": ("boolean", "bool")}
KINDS = ("int", "int", "int", "text", "numeric", "bool")
LITERALS = {"int": ("(-1)", "0", "1", "1", "2", "2", "3", "4", "7"),
            "text": ("''", "'a'", "'ab'", "'abc'", "'Ab'", "'b'", "'b '", "'ba'"),
            "numeric": ("(-1.5)", "0.0", "0.5", "1.0", "2.0", "2.5"),
            "bool": ("true", "false")}
# Shared by indexes and queries, so that the one is often of use to the other.
KEY_EXPRESSIONS = (("({}a + {}c)", "int"), ("abs({}b)", "int"), ("lower({}s)", "text"),
                   ("coalesce({}a, 0)", "int"))
PREDICATES = ("{}a > 1", "{}a IS NOT NULL", "{}c <= 2", "{}f", "{}s = 'a'", "{}b <> 1",
              "{}a IS NULL", "({}a >= 0 AND {}c < 3)", "({}a = 1 OR {}a = 2)")
DIRECTIONS = ("", "", "", " DESC", " DESC", " NULLS FIRST", " DESC NULLS LAST")
COMPARISONS = ("=", "=", "=", "<>", "<", "<=", ">", ">=")
# A word in braces is an expression of that kind. Every numeric keeps one decimal, so that equal
# values print alike.
FORMS = {
    "int": ("({int} + {int})", "({int} - {int})", "({int} % 3 * 2)", "({int} / 2)", "abs({int})",
            "length({text})", "({numeric})::int", "({bool})::int"),
    "text": ("({text} || {text})", "lower({text})", "left({text}, 1)", "({int})::text"),
    "numeric": ("({numeric} + {int})", "({numeric} - {numeric})", "({int})::numeric(20,1)"),
    "bool": ("({bool} AND {bool})", "({bool} OR {bool})", "(NOT {bool})", "({bool} IS NOT TRUE)",
             "({bool} IS FALSE)", "({int} < {numeric})", "({numeric} = {int})"),
}
FORMS_OF_ANY_KIND = ("coalesce({same}, {same})", "nullif({same}, {same})", "least({same}, {same})",
                     "CASE WHEN {bool} THEN {same} ELSE {same} END",
                     "CASE {int} WHEN 1 THEN {same} WHEN {int} THEN {same} END")
AGGREGATES = {"int": ("count(*)", "count({})", "count(DISTINCT {})", "min({})", "max({})",
                      "sum(({})::int)", "sum(DISTINCT ({})::int)"),
              "text": ("min({})", "max({})", "string_agg(DISTINCT {}, ',')"),
              "numeric": ("min({})", "max({})", "sum({})"),
              "bool": ("bool_and({})", "bool_or({})")}


class Operand(NamedTuple):
    text: str
    kind: str


class Scope(NamedTuple):
    """What an expression may name."""
    own: tuple = ()
    outer: tuple = ()
    tables: tuple = ()  # The aliases, among its own, of stored tables.

    def inner(self, own=(), tables=()):
        return Scope(tuple(own), self.own + self.outer, tuple(tables))


class Statement(NamedTuple):
    sql: str
    sort_columns: tuple  # The output columns whose order is promised, from zero.


def qualified(template, alias):
    return template.replace("{}", f"{alias}." if alias else "")


def has_large_table(seed):
    return seed // QUERIES_PER_SET_OF_TABLES % 5 == 4


def make_tables(seed):
    rng = random.Random(f"tables {seed // QUERIES_PER_SET_OF_TABLES}")
    statements = []
    for table in TABLES:
        columns = ", ".join(f"{name} {declared}" for name, (declared, _) in COLUMNS.items())
        key = ", PRIMARY KEY (id)" if rng.random() < 0.7 else ""
        statements += [f"DROP TABLE IF EXISTS {table}", f"CREATE TABLE {table} ({columns}{key})"]
        is_large = has_large_table(seed) and table == TABLES[0]
        count = LARGE_ROW_COUNT if is_large else rng.choice(ROW_COUNTS)
        rows = [", ".join([str(number), *("NULL" if rng.random() < 0.2 else
                                          rng.choice(LITERALS[kind])
                                          for _, kind in list(COLUMNS.values())[1:])])
                for number in rng.sample(range(count), count)]
        if rows:
            statements.append(f"INSERT INTO {table} VALUES ({'), ('.join(rows)})")
        keys = [*COLUMNS, "a", "b", "s", *(qualified(text, "") for text, _ in KEY_EXPRESSIONS)]
        for _ in range(rng.randint(1, 7)):
            parts = (part + rng.choice(DIRECTIONS) for part in rng.sample(keys, rng.randint(1, 3)))
            where = f" WHERE {qualified(rng.choice(PREDICATES), '')}" * (rng.random() < 0.3)
            statements.append(f"CREATE INDEX ON {table} ({', '.join(parts)}){where}")
    return ";\n".join(statements) + ";"


class Generator:
    def __init__(self, seed):
        self.rng = random.Random(seed)
        self.names = 0
        self.sources_left = self.rng.randint(1, 5)  # Bounds the rows that joins can multiply to.
        self.depth = self.rng.choice((0, 1, 1, 2))
        self.common_tables = []
        self.may_use_large_table = self.has_large_table = has_large_table(seed)

    def statement(self):
        if self.chance(0.08):
            return Statement(self.change(), ())
        if self.chance(0.15):
            return self.ordered_scan()
        kinds = self.kinds()
        if self.chance(0.5):
            return Statement(self.query(Scope(), kinds), ())
        places = self.rng.sample(range(len(kinds)), self.rng.randint(1, len(kinds)))
        limit = self.limit() if len(places) == len(kinds) and self.chance(0.5) else ""
        order = self.order(place + 1 for place in places)
        return Statement(self.unordered_query(Scope(), kinds) + order + limit, tuple(places))

    def chance(self, probability):
        return self.rng.random() < probability

    def pick(self, choices):
        return self.rng.choice(choices)

    def name(self, prefix):
        self.names += 1
        return f"{prefix}{self.names}"

    def kinds(self):
        return [self.pick(KINDS) for _ in range(self.rng.randint(1, 3))]

    # Expressions

    def literal(self, kind):
        return f"NULL::{kind}" if self.chance(0.06) else f"{self.pick(LITERALS[kind])}::{kind}"

    def column(self, scope, kind):
        pool = scope.outer if scope.outer and self.chance(0.25) else scope.own or scope.outer
        fitting = [operand.text for operand in pool if operand.kind == kind]
        return self.pick(fitting) if fitting else self.literal(kind)

    def expression(self, scope, kind, depth=None):
        depth = self.depth if depth is None else depth
        if kind == "bool" and self.chance(0.6):
            return self.test(scope, depth - 1)
        if depth <= 0 or self.chance(0.4):
            return self.column(scope, kind) if self.chance(0.85) else self.literal(kind)
        if self.sources_left > 0 and self.chance(0.2):
            return self.scalar_subquery(scope, kind)
        form = self.pick(FORMS[kind] if self.chance(0.6) else FORMS_OF_ANY_KIND)
        first, *holes = form.replace("same", kind).split("{")
        return first + "".join(self.expression(scope, hole_kind, depth - 1) + rest
                               for hole_kind, rest in (hole.split("}") for hole in holes))

    def test(self, scope, depth):
        kind = self.pick(KINDS[:-1])

        def left():
            return self.expression(scope, kind, depth)

        def right():
            return self.literal(kind) if self.chance(0.6) else self.expression(scope, kind, depth)

        if self.sources_left > 0 and self.chance(0.3):
            return self.subquery_test(scope, kind, left)
        if scope.tables and self.chance(0.12):
            return f"({qualified(self.pick(PREDICATES), self.pick(scope.tables))})"
        operator, negation, subject = self.pick(COMPARISONS), "NOT " * self.chance(0.3), left()
        return "(" + self.pick((
            *[lambda: f"{subject} {operator} {right()}"] * 4,
            lambda: f"{right()} {operator} {subject}",
            lambda: f"{subject} IS {negation}NULL",
            lambda: f"{subject} IS {negation}DISTINCT FROM {right()}",
            lambda: f"{subject} {negation}BETWEEN {right()} AND {right()}",
            lambda: f"{subject} {negation}IN ({right()}, {right()}, {right()})",
            lambda: f"{subject} = {right()} OR {subject} = {right()}",
            lambda: f"{subject} {operator} {right()} OR {left()} = {right()}",
            lambda: f"{subject} {operator} {self.pick(('ANY', 'ALL'))} "
                    f"(ARRAY[{right()}, {right()}])",
            lambda: f"({subject}, {left()}) {operator} ({right()}, {right()})",
            lambda: f"{self.column(scope, 'text')} {negation}LIKE "
                    f"'{self.pick(('a%', 'ab%', 'b_', '%b', 'a'))}'",
        ))() + ")"

    def subquery_test(self, scope, kind, left):
        negation = "NOT " * self.chance(0.4)
        quantifier = f"{self.pick(COMPARISONS)} {self.pick(('ANY', 'ALL'))}"
        self.sources_left -= 1
        start, kinds = self.pick((
            lambda: (f"{negation}EXISTS", [kind]),
            lambda: (f"{left()} {negation}IN", [kind]),
            lambda: (f"{left()} {quantifier}", [kind]),
            lambda: (f"({left()}, {left()}) {self.pick((negation + 'IN', quantifier))}",
                     [kind, kind]),
        ))()
        return f"({start} ({self.query(scope if self.chance(0.6) else Scope(), kinds)}))"

    def scalar_subquery(self, scope, kind):
        self.sources_left -= 1
        if self.chance(0.5):
            return f"({self.unordered_query(scope, [kind])}{self.order([1])} LIMIT 1)"
        source, inner = self.from_list(scope)
        return f"(SELECT {self.aggregate(inner, kind)} FROM {source}{self.where(inner)})"

    def aggregate(self, scope, kind):
        """It always names a column of its own query, or none at all, so that it belongs there."""
        own = Scope(scope.own)
        argument = self.column(own, kind) if self.chance(0.6) else self.expression(own, kind)
        call = self.pick(AGGREGATES[kind]).replace("{}", argument)
        return call + (f" FILTER (WHERE {self.test(own, 0)})" if self.chance(0.15) else "")

    def condition(self, scope):
        count = self.pick((1, 1, 1, 1, 2, 2, 3))
        return " AND ".join(self.expression(scope, "bool") for _ in range(count))

    def where(self, scope):
        terms = [self.condition(scope)] if self.chance(0.6) else []
        if scope.outer and self.chance(0.5):
            terms.append(self.link(scope.own, scope.outer))
        return f" WHERE {' AND '.join(terms)}" if terms else ""

    def link(self, left, right, operator="="):
        kind = self.pick(KINDS)
        return f"{self.column(Scope(left), kind)} {operator} {self.column(Scope(right), kind)}"

    # FROM. Each of these gives text, and the scope that it opens.

    def table(self, outer):
        alias = self.name("r")
        own = [Operand(f"{alias}.{name}", kind) for name, (_, kind) in COLUMNS.items()]
        own += [Operand(qualified(text, alias), kind) for text, kind in KEY_EXPRESSIONS]
        table = self.pick(TABLES[self.has_large_table:])
        if self.may_use_large_table and self.chance(0.6):  # Once, lest it be joined to itself.
            table, self.may_use_large_table = TABLES[0], False
        return f"{table} {alias}", outer.inner(own, [alias])

    def derived(self, outer, text, kinds):
        alias = self.name("r")
        own = [Operand(f"{alias}.x{i}", kind) for i, kind in enumerate(kinds)]
        names = ", ".join(f"x{i}" for i in range(len(kinds)))
        return f"{text} {alias}({names})", outer.inner(own)

    def item(self, outer, earlier):
        self.sources_left -= 1
        if self.common_tables and self.chance(0.5):
            return self.derived(outer, *self.pick(self.common_tables))
        if self.sources_left < 0 or self.chance(0.55):
            return self.table(outer)
        is_lateral = bool(earlier) and self.chance(0.5)
        visible = outer.inner(earlier) if is_lateral else outer
        lateral, kinds = "LATERAL " * is_lateral, self.kinds()
        if self.chance(0.1):
            bound = f"({self.column(visible, 'int')})::int % 4"
            return self.derived(outer, f"generate_series(0, {bound})", ["int"])
        if self.chance(0.15):
            rows = (", ".join(self.column(visible, kind) for kind in kinds) for _ in range(2))
            return self.derived(outer, f"{lateral}(VALUES ({'), ('.join(rows)}))", kinds)
        return self.derived(outer, f"{lateral}({self.query(visible, kinds)})", kinds)

    def joins(self, outer, earlier):
        text, scope = self.item(outer, earlier)
        while self.sources_left > 0 and self.chance(0.55):
            kind = self.pick(("INNER", "INNER", "LEFT", "LEFT", "LEFT", "RIGHT", "FULL"))
            visible = earlier + scope.own if kind in ("INNER", "LEFT") else earlier
            right, other = (self.joins if self.chance(0.3) else self.item)(outer, visible)
            left, scope = scope, outer.inner(scope.own + other.own, scope.tables + other.tables)
            if len(left.own) == len(other.own) and left.tables and other.tables \
                    and "JOIN" not in text + right and self.chance(0.2):
                alias, name = self.name("u"), self.pick(list(COLUMNS))
                text = f"({text} {kind} JOIN {right} USING ({name}) AS {alias})"
                merged = (Operand(f"{alias}.{name}", COLUMNS[name][1]),) * 4
                scope = scope._replace(own=scope.own + merged)
                continue
            operator = "=" if kind == "FULL" else self.pick(COMPARISONS + ("=",) * 8)
            terms = [self.link(left.own, other.own, operator)] * (kind == "FULL"
                                                                  or self.chance(0.85))
            if not terms or self.chance(0.35):
                terms.append(self.condition(scope))
            text = f"({text} {kind} JOIN {right} ON {' AND '.join(terms)})"
        return text, scope

    def from_list(self, outer):
        text, scope = self.joins(outer, ())
        while self.sources_left > 0 and self.chance(0.2):
            more, other = self.joins(outer, scope.own)
            text += f", {more}"
            scope = outer.inner(scope.own + other.own, scope.tables + other.tables)
        return text, scope

    # Queries

    def order(self, keys):
        return " ORDER BY " + ", ".join(f"{key}{self.pick(DIRECTIONS)}" for key in keys)

    def limit(self):
        return f" LIMIT {self.pick((0, 1, 1, 2, 5))}" + f" OFFSET {self.pick((1, 2))}" * \
            self.chance(0.3)

    def query(self, outer, kinds):
        text = self.unordered_query(outer, kinds)
        places = range(1, len(kinds) + 1)
        if self.chance(0.05):
            return f"{text}{self.order(self.rng.sample(places, 1))} FETCH FIRST 2 ROWS WITH TIES"
        if self.chance(0.15):
            return text + self.order(self.rng.sample(places, len(kinds))) + self.limit()
        return text

    def unordered_query(self, outer, kinds):
        if self.sources_left > 0 and self.chance(0.12):
            definition = self.common_table(outer)
            text = f"WITH {definition} {self.query_body(outer, kinds)}"
            self.common_tables.pop()
            return text
        return self.query_body(outer, kinds)

    def query_body(self, outer, kinds):
        if self.sources_left > 0 and self.chance(0.12):
            self.sources_left -= 1
            operator = self.pick(("UNION", "INTERSECT", "EXCEPT")) + " ALL" * self.chance(0.5)
            return f"({self.query(outer, kinds)}) {operator} ({self.query(outer, kinds)})"
        if self.chance(0.04):
            return f"SELECT {self.targets(outer.inner(), kinds)}{self.where(outer.inner())}"
        source, scope = self.from_list(outer)
        rest = f" FROM {source}{self.where(scope)}"
        if self.chance(0.25):
            return self.grouped(scope, kinds, rest)
        if self.chance(0.06):
            return self.windowed(scope, kinds, rest)
        if self.chance(0.06):
            return self.first_of_each(scope, kinds, rest)
        return f"SELECT {'DISTINCT ' * self.chance(0.15)}{self.targets(scope, kinds)}{rest}"

    def targets(self, scope, kinds):
        return ", ".join(f"{self.expression(scope, kind)} AS y{i}" for i, kind in enumerate(kinds))

    def grouped(self, scope, kinds, rest):
        # PostgreSQL lets a subquery name a grouped column, but not a grouped expression.
        columns = [operand for operand in scope.own if "(" not in operand.text]
        keys = self.rng.sample(columns, min(len(columns), self.pick((0, 0, 1, 1, 2))))
        aggregates = [Operand(self.aggregate(scope, kind), kind) for kind in kinds]
        after = Scope((*keys, *aggregates), scope.outer)
        sources_left = self.sources_left
        self.sources_left = 0  # Inside a subquery, count(*) would be that query's own.
        having = f" HAVING {self.condition(after)}" if self.chance(0.3) else ""
        targets = self.targets(after, kinds)
        self.sources_left = sources_left
        if keys and self.chance(0.3):
            targets = self.targets(Scope(tuple(keys), scope.outer), kinds)
        grouping = f" GROUP BY {', '.join(key.text for key in keys)}" if keys else ""
        return f"SELECT {targets}{rest}{grouping}{having}"

    def windowed(self, scope, kinds, rest):
        """Its frames take in whole groups of peers, so the order among those does not matter."""
        own, targets = Scope(scope.own), []
        for i, kind in enumerate(kinds):
            call = self.aggregate(own, kind).replace("DISTINCT ", "")
            if kind == "int" and self.chance(0.4):
                call = self.pick(("rank()", "dense_rank()"))
            frame = self.pick(("", "", " GROUPS BETWEEN 1 PRECEDING AND 1 FOLLOWING",
                               " RANGE BETWEEN CURRENT ROW AND UNBOUNDED FOLLOWING EXCLUDE TIES"))
            window = (f"PARTITION BY {self.column(own, self.pick(KINDS))}" * self.chance(0.6)
                      + self.order([self.column(own, self.pick(KINDS))]) + frame)
            is_plain = call.startswith("string_agg") or self.chance(0.4)
            value = self.column(own, kind) if is_plain else f"{call} OVER ({window})"
            targets.append(f"{value} AS y{i}")
        return f"SELECT {', '.join(targets)}{rest}"

    def first_of_each(self, scope, kinds, rest):
        order = self.order(range(1, len(kinds) + 1))
        return (f"SELECT * FROM (SELECT DISTINCT ON (1) {self.targets(scope, kinds)}{rest}{order}) "
                + self.name("r"))

    def common_table(self, outer):
        name, kinds = self.name("w"), self.kinds()
        self.sources_left -= 1
        if self.chance(0.7):
            hint = self.pick(("", "", "MATERIALIZED ", "NOT MATERIALIZED "))
            text = f"{name} AS {hint}({self.query(outer, kinds)})"
        else:
            kinds = ["int"]
            start = f"SELECT y0::int FROM ({self.query(outer, kinds)}) {self.name('r')}"
            last, previous = self.derived(outer, name, kinds)
            table, stored = self.table(outer)
            both = outer.inner(previous.own + stored.own, stored.tables)
            text = (f"RECURSIVE {name} AS ({start} UNION SELECT "
                    f"({self.expression(both, 'int', 0)} + 1)::int % 9 FROM {last} JOIN {table} ON "
                    f"{self.link(previous.own, stored.own)}{self.where(both)})")
        self.common_tables.append((name, kinds))
        return text

    def ordered_scan(self):
        """Such as an index might give in order."""
        source, scope = self.table(Scope())
        keys = [operand.text for operand in self.rng.sample(scope.own, self.pick((1, 1, 2)))]
        if self.chance(0.3):
            more, other = self.table(Scope())
            source += f" {self.pick(('LEFT', 'INNER'))} JOIN {more} ON " + \
                self.link(scope.own, other.own)
        limit = self.limit() if self.chance(0.7) else ""
        return Statement(f"SELECT {', '.join(keys)} FROM {source}{self.where(scope)}"
                         f"{self.order(keys)}{limit}", tuple(range(len(keys))))

    def change(self):
        """The new values depend only on the old row, however many rows it is joined to."""
        target, own = self.table(Scope())
        source, other = self.from_list(Scope()) if self.chance(0.4) else ("", Scope())
        where = self.where(Scope(own.own + other.own, (), own.tables))
        returning = f" RETURNING {own.tables[0]}.*"
        if self.chance(0.4):
            return f"DELETE FROM {target}{source and ' USING ' + source}{where}{returning}"
        values = (f"{name} = {self.expression(own, COLUMNS[name][1])}"
                  for name in self.rng.sample(("a", "b", "s", "f"), 2))
        return (f"UPDATE {target} SET {', '.join(values)}{source and ' FROM ' + source}{where}"
                + returning)
