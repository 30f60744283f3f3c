"""graphile-worker, a job queue that lives in SQL functions and triggers, runs each job once."""

import json
import subprocess
from pathlib import Path

from support import ServerTestCase


class JobQueueTest(ServerTestCase):
    def test_four_workers_run_each_job_once(self):
        done = subprocess.run(["node", Path(__file__).with_name("job_queue.js")],
                              env=self.environment(), capture_output=True, text=True, timeout=120)
        self.assertEqual(done.returncode, 0, done.stderr)
        self.assertEqual(json.loads(done.stdout),
                         {"runs": 1000, "jobs": 1000, "first": 1, "workers": 4})
