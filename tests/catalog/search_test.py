"""A search of a catalog by one of its keys finds what reading all of it finds."""

from support import ServerTestCase, weft_only

SETUP = """
CREATE SCHEMA other; CREATE TYPE other.pair AS (a int, b int); CREATE TYPE mood AS ENUM ('sad');
CREATE DOMAIN positive AS int CHECK (VALUE > 0);
CREATE TABLE t (id serial PRIMARY KEY, parent int REFERENCES t, m mood DEFAULT 'sad');
CREATE TABLE other.t (id int UNIQUE NOT NULL REFERENCES public.t, n positive CHECK (n < 9));
CREATE TABLE pair (a int); CREATE TABLE pg_class (a int); CREATE VIEW v AS SELECT * FROM t;
CREATE FUNCTION f() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN RETURN NEW; END';
CREATE TRIGGER tr BEFORE INSERT ON t FOR EACH ROW EXECUTE FUNCTION f();
COMMENT ON TABLE t IS 'a'; COMMENT ON COLUMN t.id IS 'b'; COMMENT ON FUNCTION f IS 'c'"""

OID_KEYS = """pg_class.oid pg_attribute.attrelid pg_attrdef.adrelid pg_rewrite.ev_class pg_type.oid
    pg_index.indexrelid pg_index.indrelid pg_constraint.oid pg_constraint.conrelid
    pg_constraint.confrelid pg_description.objoid pg_trigger.oid pg_trigger.tgrelid
    pg_sequence.seqrelid pg_namespace.oid""".split()
NAME_KEYS = """pg_class.relname pg_tables.tablename pg_indexes.tablename
    information_schema.columns.table_name information_schema.tables.table_name
    information_schema.table_constraints.table_name
    information_schema.key_column_usage.table_name""".split()


@weft_only
class Search(ServerTestCase):
    def setUp(self):
        super().setUp()
        self.client = self.connect()
        self.client.query(SETUP)

    def test_by_oid(self):
        for relation, column in (key.split(".") for key in OID_KEYS):
            searched = self.client.rows(f"""
                SELECT r.* FROM generate_series(0, 17000) n, LATERAL
                (SELECT * FROM {relation} WHERE {column} = n::oid OFFSET 0) r""")
            self.assertTrue(searched, column)
            self.assertCountEqual(searched, self.client.rows(
                f"SELECT * FROM {relation} WHERE {column} <= 17000"), column)

    def test_by_name(self):
        for relation, column in (key.rsplit(".", 1) for key in NAME_KEYS):
            for name in "t", "pair", "v", "t_pkey", "t_id_seq", "pg_class", "mood", "locks", "":
                query = f"SELECT * FROM {relation} WHERE {column}"
                self.assertCountEqual(self.client.rows(f"{query} = '{name}'"),
                                      self.client.rows(f"{query} || '' = '{name}'"), (query, name))

    def test_a_constraint_avoids_the_names_of_its_own_schema_only(self):
        for n in range(40):
            self.client.query(f"CREATE SCHEMA s{n}; CREATE TABLE s{n}.a (b_c int CHECK (b_c > 0))")
        self.client.query("CREATE TABLE s39.a_b (c int CHECK (c > 0))")
        self.assertEqual(self.client.rows("""SELECT conname, count(*) FROM pg_constraint
                                             WHERE conname LIKE 'a_b%' GROUP BY 1 ORDER BY 1"""),
                         [("a_b_c_check", "40"), ("a_b_c_check1", "1")])
