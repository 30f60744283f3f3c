"""weft.clock."""

from support import ServerTestCase, weft_only


@weft_only
class ClockTest(ServerTestCase):
    def test_a_timestamp_fixes_every_reading(self):
        client = self.connect({"TimeZone": "UTC", "weft.clock": "2030-02-03 04:05:06+01"})
        for reading in ("now()", "current_timestamp", "statement_timestamp()", "clock_timestamp()",
                        "'now'::timestamptz", "timeofday()::timestamptz"):
            self.assertEqual(client.value(f"SELECT {reading}"), "2030-02-03 03:05:06+00")
        self.assertEqual(
            client.rows("SELECT current_date, date 'tomorrow', age(date '2029-02-03')"),
            [("2030-02-03", "2030-02-04", "1 year")])
        client.query("SET TimeZone = 'Asia/Tokyo'; SET weft.clock = '2030-02-03 04:05'")
        self.assertEqual(client.value("SELECT now()"), "2030-02-03 04:05:00+09")

    def test_an_interval_shifts_it(self):
        client = self.connect({"TimeZone": "UTC"})
        client.query("BEGIN")
        real = client.value("SELECT now()")
        for shift, difference in [("+3 days", "3 days"), ("-1 day 2 hours", "-1 days -02:00:00"),
                                  ("", "00:00:00")]:
            client.query(f"SET LOCAL weft.clock = '{shift}'")
            self.assertEqual(client.value(f"SELECT now() - '{real}'"), difference)

    def test_bad_values_are_refused(self):
        client = self.connect()
        for value in ("3 days", "soon", "infinity", "-infinity", "+", "+999999 years"):
            with self.subTest(value), self.assertSqlState("22023"):
                client.query(f"SET weft.clock = '{value}'")
