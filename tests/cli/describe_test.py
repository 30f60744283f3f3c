"""The shell's \\d and \\dt."""

import subprocess

from harness import InFolder
from support import ServerTestCase

SCHEMA = """
CREATE TABLE owners (id serial PRIMARY KEY, name varchar(20) COLLATE "C" NOT NULL UNIQUE,
    age int CHECK (age > 0), months int GENERATED ALWAYS AS (age * 12) STORED, gone int);
ALTER TABLE owners DROP gone;
CREATE TABLE pet_s (id int GENERATED ALWAYS AS IDENTITY UNIQUE DEFERRABLE,
    owner int REFERENCES owners ON DELETE CASCADE, kind text DEFAULT 'cat');
CREATE UNIQUE INDEX one_each ON pet_s (owner, lower(kind)) WHERE id > 0;
CREATE TABLE petxs (); CREATE TABLE "A.b" (n numeric(4, 1)[]);
CREATE VIEW names AS SELECT name FROM owners; CREATE SEQUENCE tickets;
CREATE SCHEMA shop; CREATE TABLE shop.owners (n int);
"""


class Describe(InFolder, ServerTestCase):
    def setUp(self):
        super().setUp()
        self.connect().query(SCHEMA)

    def shell(self, *arguments, **options):
        return self.weft("-d", self.database, *arguments, environment=self.environment(), **options)

    def test_it_prints_what_psql_prints(self):
        for command in ["\\d", "\\dt", "\\dt shop.*", "\\dt *.OWN?RS", "\\d owners", "\\d pet_s",
                        "\\d pet*s", '\\d "A.b"', "\\d names", "\\d tickets", "\\d shop.owners"]:
            for flags in ("-c", "-Ac", "-tc"):
                with self.subTest(command=command, flags=flags):
                    wanted = subprocess.check_output(["psql", "-X", flags, command], text=True,
                                                     env=self.environment())
                    self.assertEqual(self.shell(flags, command), wanted)

    def test_index(self):
        self.assertIn("CREATE UNIQUE INDEX one_each ON pet_s", self.shell("-c", "\\d one_each"))

    def test_bad_patterns(self):
        self.assertIn("no relation matches it's", self.shell("-c", "\\d it's", status=1))
        self.assertIn("no table matches names", self.shell("-c", "\\dt names", status=1))
        self.assertIn("too many dotted names", self.shell("-c", "\\d a.b.c", status=1))

    def test_it_follows_the_search_path(self):
        self.assertIn('"shop.owners"', self.shell(stdin="SET search_path = shop;\n\\d owners"))

    def test_it_leaves_a_transaction_alone(self):
        output = self.shell(stdin="BEGIN;\n\\d owners\nSET TRANSACTION ISOLATION LEVEL SNAPSHOT;")
        self.assertRegex(output, '(?s)"public.owners".*\nSET\n$')

    def test_it_does_not_hang_behind_the_shells_own_lock(self):
        script = "a: BEGIN; LOCK owners;\n\\dt\n\\d owners\na: COMMIT;"
        self.assertRegex(self.shell(stdin=script), '(?s)List of.*"public.owners".*a: COMMIT\n$')
