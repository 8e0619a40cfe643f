"""What the tests that drive whole programs share. They find it because tap.py runs them."""

import os
import shutil
import subprocess
import tempfile
import unittest
from pathlib import Path
from typing import Any, Optional, Union

ROOT = Path(__file__).resolve().parents[2]

Argument = Union[str, Path]
Finished = subprocess.CompletedProcess[str]


def run(*command: Argument, env: Optional[dict[str, Argument]] = None, **options: Any) -> Finished:
    """Runs a command with `env` added to the environment. Its output must be UTF-8."""
    if "input" not in options:
        options["stdin"] = subprocess.DEVNULL
    merged = os.environ | {name: str(value) for name, value in (env or {}).items()}
    return subprocess.run(command, env=merged, capture_output=True, encoding="utf-8", **options)


def check(*command: Argument, **options: Any) -> str:
    """Returns the output of a command that must succeed."""
    done = run(*command, **options)
    if done.returncode != 0:
        words = " ".join(map(str, command))
        raise AssertionError(f"{words}: status {done.returncode}\n{done.stdout}{done.stderr}")
    return done.stdout


def need(*programs: str) -> None:
    """Skips the test unless the programs are installed."""
    for program in programs:
        if not shutil.which(program):
            raise unittest.SkipTest(f"{program} is not installed")


class ScratchTest(unittest.TestCase):
    """Gives each case an empty folder, `scratch`, outside the checkout."""

    def setUp(self) -> None:
        folder = tempfile.TemporaryDirectory(prefix="baton-")
        self.addCleanup(folder.cleanup)
        self.scratch = Path(folder.name)

    def write(self, name: str, content: Union[str, bytes]) -> Path:
        path = self.scratch / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path
