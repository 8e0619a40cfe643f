"""The echo suite's load generator, against a fake server with known faults.

The server shares the generator's standard error, so that stream ends only when both are gone.
"""

import json
import os
import signal
import subprocess
import sys
import unittest
from pathlib import Path

from fake_echo_server import DELAY
from harness import Finished, run

LOAD = os.environ["ECHO_LOAD"]
FAKE = str(Path(__file__).resolve().with_name("fake_echo_server.py"))
PATIENCE = 30


def command(fault: str, backend: str = "fake", seconds: int = PATIENCE) -> list[str]:
    return [LOAD, "1", str(seconds), backend, sys.executable, "-S", FAKE, fault, "200"]


def load(fault: str, backend: str = "fake", seconds: int = PATIENCE) -> Finished:
    return run(*command(fault, backend, seconds), timeout=PATIENCE)


class Load(unittest.TestCase):
    def test_rare_slow_replies_in_two_parts_show_in_the_99th_percentile(self) -> None:
        done = load("slow")
        self.assertEqual(done.returncode, 0, done.stderr)
        result = json.loads(done.stdout)
        self.assertEqual(result["operations"], 200)
        self.assertGreaterEqual(result["p99_ns"], DELAY * 1e9)
        self.assertGreater(result["server_cpu_ns"], 0)

    def test_a_faulty_server_fails_the_run(self) -> None:
        for fault, message in {"corrupt": "differs", "stale": "differs", "long": "differs",
                               "close": "closed a connection", "status": "status is 3"}.items():
            with self.subTest(fault):
                done = load(fault)
                self.assertEqual(done.returncode, 1)
                self.assertIn(message, done.stderr)

    def test_another_back_end_is_skipped(self) -> None:
        done = load("none", backend="io_uring")
        self.assertEqual((done.returncode, done.stdout), (77, ""))
        self.assertIn("io_uring is not available", done.stderr)

    def test_the_time_limit_ends_both(self) -> None:
        self.assertEqual(load("hang", seconds=1).returncode, -signal.SIGALRM)

    def test_the_server_does_not_outlive_a_killed_generator(self) -> None:
        with subprocess.Popen(command("hang"), stderr=subprocess.PIPE) as generator:
            assert generator.stderr
            self.assertRegex(generator.stderr.readline(), rb"^\d+\n")
            generator.kill()
            generator.communicate(timeout=PATIENCE)
