"""Sound inputs for the fuzzers to start from, drawn from the other tests and from the catalogs."""

import random
import re
import struct
from pathlib import Path

from support import ROOT, Server, SqlError, wire

SCHEMA = Path(__file__).with_name("schema.sql")
CALLS_PER_SIGNATURE = 3

INTEGERS = ["0", "1", "-1", "2", "7", "32767", "-32768"]
INT4S = INTEGERS + ["2147483647", "-2147483648", "2147483646", "1000"]
REALS = ["0", "-0", "1.5", "-2", "1e-37", "3e38", "NaN", "Infinity", "-Infinity", "2147483647.5"]
DATES = ["2024-02-29", "4714-11-24 BC", "294276-12-31", "infinity", "-infinity", "Jan 8, 99"]
DOCUMENTS = ['{"a": [1, {"b": null}], "c": "\\u00e9\\n"}', "[]", "{}", '"a"', "-1.5e300", "null"]
TEXTS = ["", "a", "añ€😀 b,c", "(a|b)*?[[:alpha:]]{1,3}\\d(?=x)\\1", "%a_\\%", "gi", "\\1\\&",
         "YYYY-MM-DD HH24:MI:SS.US TZH Mon IW J", "2024-02-29 12:34:56.789 +02 Feb 09 2460370",
         "FM9G999D09PR", "9.9EEEE", "RN", "1,234.50", "%2$-5s %I %*L", "hex", "base64", "escape",
         "Europe/Paris", "EST5EDT,M3.2.0,M11.1.0", "epoch", "week", "year", "UTF8", "LATIN1"]
SAMPLES = {
    "bool": ["t", "no"], "char": ["a", "\\377"], "oid": ["0", "4294967295"], "name": TEXTS[:3],
    "int2": INTEGERS, "int4": INT4S,
    "int8": INT4S + ["9223372036854775807", "-9223372036854775808"],
    "float4": REALS, "float8": REALS + ["1.7e308", "5e-324", "9223372036854775808"],
    "numeric": REALS + ["9223372036854775807", "1e-1000", "1e1000", "0.99999999999999999999"],
    "text": TEXTS, "varchar": TEXTS, "bpchar": ["a  ", ""], "bytea": ["\\x00ff", "a\\001", ""],
    "date": DATES + ["5874897-12-31"], "time": ["00:00", "24:00", "1:02:03.456 pm"],
    "timetz": ["24:00-15:59", "00:00+15:59", "04:05 PST"],
    "timestamp": DATES + ["294276-12-31 23:59:59.999999", "19990108T040506"],
    "timestamptz": DATES + ["2024-03-31 02:30 Europe/Paris", "J2451187 04:05-08"],
    "interval": ["0", "1 year -2 days 03:04:05.6 ago", "P1Y2M3DT4H5M6.7S", "-1 us", "1-2 3 4:05",
                 "2147483647 months 2147483647 days 9223372036854775807 us",
                 "-2147483648 months -2147483648 days -9223372036854775808 us"],
    "json": DOCUMENTS, "jsonb": DOCUMENTS, "uuid": ["{a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11}"],
    "inet": ["255.255.255.255/0", "::ffff:1.2.3.4/120", "0.0.0.0"], "cidr": ["10.1/16", "::/0"],
    "_int4": ["{}", "{1,NULL,3}", "[-1:0][1:2]={{1,2},{3,4}}", "[2147483646:2147483646]={1}",
              "[-2147483648:-2147483648]={1}", "{2147483647}"],
    "_text": ['{a,"b \\"c",NULL}', "{}", "{a,1}", "{{a,1},{b,2}}", "{-2147483648}"],
    "_numeric": ["{1.5,NaN}"], "_jsonb": ['{"{}"}'], "int2vector": ["1 2"], "oidvector": ["1 2"],
    "tid": ["(1,2)"], "xid": ["1"],
}
STAND_INS = {"any": "text", "anyelement": "int4", "anycompatible": "int4", "anynonarray": "int4",
             "anyarray": "_int4", "anycompatiblearray": "_int4"}
SIGNATURES = """
    SELECT proname, ARRAY(SELECT typname FROM unnest(proargtypes::oid[]) WITH ORDINALITY a (oid, n)
                          JOIN pg_type USING (oid) ORDER BY n) FROM pg_proc
    UNION ALL
    SELECT oprname, ARRAY(SELECT typname FROM (VALUES (oprleft, 1), (oprright, 2)) a (oid, n)
                          JOIN pg_type USING (oid) ORDER BY n) FROM pg_operator"""


def ask(queries):
    """Runs each on schema.sql, and gives the results of those that succeed."""
    results = {}
    with Server() as server, server.connect() as connection:
        connection.query(SCHEMA.read_text())
        for query in queries:
            try:
                results[query] = connection.query(query)
            except SqlError:
                pass
    return results


def scripts():
    """The statements of each regression script, each on one line."""
    for path in sorted(ROOT.glob("regress/sql/*.sql")):
        text = re.sub(r"^\\.*|--[^'\n]*$|^--.*", "", path.read_text(), flags=re.MULTILINE)
        statements = re.finditer(r"(?:\$(\w*)\$.*?\$\1\$|[^;])+;?", text, re.DOTALL)
        yield [" ".join(match[0].split()) for match in statements]


def sql():
    return [statement for script in scripts() for statement in script]


def statement():
    """Each statement of the scripts, after those that made and filled what it names."""
    makes = re.compile(r"(?:CREATE (?:[A-Z]+ )+|INSERT INTO )(\w+)")
    for script in scripts():
        for position, last in enumerate(script):
            lines, inserts = [last], 0
            for earlier in reversed(script[:position]):
                made = makes.match(earlier)
                if made and re.search(rf"\b{made[1]}\b", "\n".join(lines)):
                    inserts += earlier.startswith("INSERT")
                    if inserts <= 2 or earlier.startswith("CREATE"):
                        lines.insert(0, earlier)
            yield "\n".join(lines)


def plpgsql():
    for path in sorted(ROOT.glob("regress/sql/*.sql")):
        bodies = re.findall(r"\$(\w*)\$(.*?)\$\1\$", path.read_text(), re.DOTALL)
        yield from (" ".join(body.split()) for _, body in bodies if "begin" in body.lower())
    yield "BEGIN RETURN QUERY EXECUTE 'TABLE t LIMIT $1' USING n; RETURN NEXT (1, 2, 'a')::t; END"
    yield "BEGIN NEW.word := OLD.word || TG_ARGV[0]; DELETE FROM u; RETURN NEW; END"
    yield """DECLARE k kinds; r record; c CURSOR (a int) FOR SELECT * FROM t WHERE id > a; BEGIN
        SELECT * INTO k FROM kinds; k.pairs[2].n := n; k.numbers[1:2] := '{}'; k.count := 1;
        FOR r IN c(0) LOOP UPDATE t SET id = 9 WHERE CURRENT OF c; END LOOP; RETURN r;
        EXCEPTION WHEN unique_violation THEN RETURN SQLERRM || word; END"""


def schedule():
    texts = "".join((ROOT / path).read_text()
                    for path in ("docs/schedules.md", "tests/cli/schedule_test.py"))
    return [f"{tree}\n{text}" for text in re.findall(r"""['"]([a-z]+\d+\(.*?)['"]""", texts)
            for tree in ("", "A(B(D E) C)")]


def value():
    samples = [(name, text) for name, texts in SAMPLES.items() for text in texts]
    queries = {f'COPY (SELECT $${text}$$::"{name}") TO STDOUT BINARY': name
               for name, text in samples}
    yield from (f"{name}\n{text}" for name, text in samples)
    for query, result in ask(queries).items():
        yield queries[query].encode() + b"\n" + result.copy_data[25:-2]


def call():
    chance = random.Random(1)
    for name, types in ask([SIGNATURES])[SIGNATURES].rows:
        types = [STAND_INS.get(each, each) for each in re.findall(r"\w+", types)]
        if all(each in SAMPLES for each in types):
            for _ in range(CALLS_PER_SIGNATURE):
                yield name + "".join(f"\n{each}\n{chance.choice(SAMPLES[each])}" for each in types)


def copy():
    options = ["", "(FORMAT binary)", "(DELIMITER '|', NULL 'x', ENCODING 'LATIN1', HEADER)",
               "(FORMAT csv, HEADER)", "CSV QUOTE '''' ESCAPE '\\' NULL 'n'"]
    tables = ["t", "kinds", "kinds (pairs, mood, count)", "kinds (words, tree)", "u (t_id, amount)"]
    queries = [f"COPY {table} TO STDOUT {option}" for table in tables for option in options]
    for query, result in ask(queries).items():
        yield query[5:].replace("TO STDOUT", "FROM STDIN").encode() + b"\n" + result.copy_data
    yield "t FROM STDIN\n7\t\\N\t\\x41\\101\\n\r\n\\.\r\n"
    yield 't FROM STDIN (FORMAT csv, HEADER match, FORCE_NULL (n))\nid,n,word\n7,"","a\n""b"\n\\.\n'


def wire_messages():
    def extended(text, *parameters, **options):
        return [wire.parse(text, "s"), wire.describe("S", "s"),
                wire.bind(parameters, "s", "p", **options), wire.describe("P", "p"),
                wire.execute("p", 1), wire.flush(), wire.execute("p"), wire.close("P", "p"),
                wire.close("S", "s"), wire.sync()]

    pair = struct.pack("!iIiiIi", 2, 23, 4, 1, 25, 1) + b"a"
    conversations = [
        extended("SELECT * FROM t WHERE id > $1", 0),
        extended("SELECT * FROM kinds", result_formats=[1]),
        extended("INSERT INTO t VALUES ($1, $2) RETURNING *", b"\0\0\0\7", None, formats=[1, 0]),
        extended("SELECT $1::pair, $2::mood, $3::regclass", pair, b"sad", b"\0\0\0\1", formats=[1]),
        [wire.query("SET client_encoding = 'WIN1252'"),
         *extended("SELECT $1::text, $2::jsonb", b"\xe9", b'\1"\x80"', formats=[1])],
        [wire.parse("SELECT $1", types=[1007]), wire.bind(["{1}"]), wire.execute(), wire.sync()],
        [wire.query("DECLARE p CURSOR FOR TABLE t"), wire.execute("p", 2), wire.sync()],
        [wire.query("COPY t FROM STDIN"), wire.message("d", b"7\t8\tx\n"), wire.message("c")],
        [wire.query("COPY t FROM STDIN"), wire.flush(), wire.message("f", b"no\0")],
        [wire.query("ROLLBACK; LISTEN a; NOTIFY a"), wire.query(""), wire.message("X")],
        [wire.message("F", bytes(10)), *extended("")],
    ]
    return [b"".join(messages) for messages in conversations]


def login():
    first = b"n,,n=,r=nonce"
    start = wire.startup({"user": "postgres"})
    return [
        start + wire.message("p", b"SCRAM-SHA-256\0" + struct.pack("!i", len(first)) + first)
        + wire.message("p", b"c=biws,r=nonce,p=AAAA"),
        wire.startup({"user": "postgres", "database": "template1", "replication": "off",
                      "options": "-c work_mem=4MB --search_path=a,\\ b", "_pq_.a": "b"},
                     wire.PROTOCOL_3_0 + 1),
        wire.startup({"user": "postgres", "DateStyle": "ISO, DMY", "TimeZone": "UTC+3",
                      "client_encoding": "LATIN1", "statement_timeout": "1.5min"}),
        wire.message("", struct.pack("!i", wire.SSL_REQUEST)),
        wire.message("", struct.pack("!iii", wire.CANCEL_REQUEST, 1, 2)),
    ]


def spec():
    return [path.read_text() for path in sorted(ROOT.glob("regress/**/*.spec"))]


def data():
    """Whole files, and what their frames hold."""
    for path in sorted(ROOT.glob("tests/crash/format*/data/*")):
        contents, offset = path.read_bytes(), 36
        yield contents.rstrip(b"\0")
        while length := int.from_bytes(contents[offset + 4:offset + 12], "big"):
            yield contents[offset + 16:offset + 16 + length]
            offset += 20 + length


MAKERS = {"call": call, "copy": copy, "data": data, "login": login, "plpgsql": plpgsql,
          "schedule": schedule, "spec": spec, "sql": sql, "statement": statement, "value": value,
          "wire": wire_messages}


def seeds(target):
    return {seed if isinstance(seed, bytes) else seed.encode() for seed in MAKERS[target]()}


def words(target):
    """What the fuzzer is to try splicing in."""
    found = {text for texts in SAMPLES.values() for text in texts}
    if target in ("copy", "plpgsql", "sql", "statement", "wire"):
        keywords = re.findall(r'\{"(\w+)", WORD_', (ROOT / "parser/keywords.c").read_text())
        found |= {f" {keyword} " for keyword in keywords}
    if target == "statement":
        found |= {f"'{text}'::{name}" for name, texts in SAMPLES.items() for text in texts}
    return sorted(word.encode() for word in found if 0 < len(word.encode()) <= 64)
