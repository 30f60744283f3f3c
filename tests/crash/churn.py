"""Endless change to a table of fixed size, and the memory that the server has meanwhile."""

import re
from pathlib import Path

SLICE_ROWS = 1000


def resident_kb(server):
    status = Path(f"/proc/{server.process.pid}/status").read_text()
    return int(re.search(r"VmRSS:\s+(\d+)", status)[1])


class Churn:
    """Works through the table a slice at a time. Keys only ever rise, so indexes must shrink."""

    def __init__(self, server, row_count):
        self.server, self.connection, self.row_count = server, server.connect(), row_count
        self.first = 0
        self.connection.query("""CREATE TABLE churn (id int PRIMARY KEY, n bigint, note text);
                                 CREATE INDEX ON churn (n)""")
        for start in range(0, row_count, SLICE_ROWS):
            self.insert(start)

    def insert(self, start):
        return self.connection.query(f"""INSERT INTO churn SELECT id, id, repeat('x', 60)
            FROM generate_series({start}, {start + SLICE_ROWS - 1}) id""").count

    def on_slice(self, statement, start):
        return self.connection.query(
            f"{statement} WHERE id >= {start} AND id < {start + SLICE_ROWS}").count

    def mixed_step(self, _):
        first, self.first = self.first, self.first + SLICE_ROWS
        return (self.on_slice("UPDATE churn SET n = n + 1", first + self.row_count // 2) +
                self.on_slice("DELETE FROM churn", first) + self.insert(first + self.row_count))

    def update_step(self, number):
        return self.on_slice("UPDATE churn SET note = reverse(note)",
                             self.first + number * SLICE_ROWS % self.row_count)

    def peak_kb(self, step, change_count):
        """Takes steps until so many rows have changed, and gives the most memory that it saw."""
        peak = 0
        for number in range(change_count):
            change_count -= step(number)
            peak = max(peak, resident_kb(self.server))
            if change_count <= 0:
                return peak

    def peak_kb_under_snapshot(self, level, change_count):
        self.connection.query(f"SET default_transaction_isolation = '{level}'")
        with self.server.connect() as reader:
            reader.query(f"BEGIN ISOLATION LEVEL {level}")
            query = "SELECT count(*), sum(xmin::text::bigint) FROM churn"
            seen = reader.rows(query)
            peak = self.peak_kb(self.update_step, change_count)
            assert reader.rows(query) == seen, "the snapshot changed"
            reader.query("ROLLBACK")
        self.connection.query("VACUUM churn")
        return peak
