"""A user's mistake is never an internal error, even where PostgreSQL calls it one."""

from support import ServerTestCase, SqlError, weft_only

MISTAKES = {
    "GRANT pg_database_owner TO clerk": "0LP01",
    "GRANT clerk TO pg_database_owner": "0LP01",
    "CALL gives_nothing(NULL)": "22004",
    "SELECT pg_isolation_test_session_is_blocked(1, '{NULL}')": "22004",
    "SELECT array_append(NULL::anycompatiblearray, NULL::anycompatible)": "42883",
}
CALLS_WITH_NULLS = """
    SELECT format('SELECT %s.%I(%s)', pronamespace::regnamespace, proname,
                  (SELECT string_agg('NULL::' || type::regtype::text, ', ')
                   FROM unnest(proargtypes::oid[]) type))
    FROM pg_proc WHERE pronargs > 0"""


@weft_only
class Mistakes(ServerTestCase):
    def test_each_has_a_sqlstate_of_its_own(self):
        connection = self.connect()
        connection.query("CREATE ROLE clerk")
        connection.query("CREATE PROCEDURE gives_nothing(OUT n int) AS 'SELECT 1 WHERE false' "
                         "LANGUAGE sql")
        for sql, sqlstate in MISTAKES.items():
            with self.subTest(sql), self.assertSqlState(sqlstate):
                connection.query(sql)

    def test_every_function_bears_nulls_of_its_declared_types(self):
        connection = self.connect()
        for (sql,) in connection.rows(CALLS_WITH_NULLS):
            try:
                connection.query(sql)
            except SqlError as error:
                self.assertNotEqual(error.sqlstate, "XX000", sql)
