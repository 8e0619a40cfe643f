"""Runs one benchmark program once.

Every program, in any language, takes two command lines:

    PROGRAM --list                   prints the workloads that it has, one a line
    PROGRAM ARGUMENT... OPERATIONS   does at least that many operations, and prints
                                     {"operations": DONE, "nanoseconds": ELAPSED}

The program times itself, so that start-up is left out, and it may print further numbers in the
same object. It checks its own result: if that is wrong, it says so on standard error and exits
with a status other than zero.
"""

from __future__ import annotations

import json
import shlex
import signal
import subprocess
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

# The cause of a crash comes first, and a Go program follows it with every goroutine's stack.
_ERROR_LINES = 10


class BenchmarkError(Exception):
    """A program gave no usable result. The message holds the command that repeats the failure."""

    def __init__(self, command: Sequence[str], problem: str, details: str = "") -> None:
        lines = [f"{shlex.join(command)}: {problem}", *details.splitlines()[:_ERROR_LINES]]
        super().__init__("\n  ".join(lines))


@dataclass(frozen=True)
class Sample:
    operations: int
    nanoseconds: int
    extra: Mapping[str, float] = field(default_factory=dict)

    @property
    def ns_per_operation(self) -> float:
        return self.nanoseconds / self.operations


def list_workloads(program: Path, time_limit: float) -> list[str]:
    return _output_of([str(program), "--list"], time_limit).split()


def take_sample(command: Sequence[str], operations: int, time_limit: float) -> Sample:
    command = [*command, str(operations)]
    output = _output_of(command, time_limit)
    try:
        fields = dict(json.loads(output))
        done, elapsed = int(fields.pop("operations")), int(fields.pop("nanoseconds"))
        sample = Sample(done, elapsed, {name: float(value) for name, value in fields.items()})
    except (ValueError, TypeError, KeyError, OverflowError):
        raise BenchmarkError(command, "printed no valid result", output) from None
    if sample.operations < operations:
        raise BenchmarkError(command, f"did only {sample.operations} operations")
    if sample.nanoseconds <= 0:
        raise BenchmarkError(command, f"claims to have taken {sample.nanoseconds} ns")
    return sample


def _output_of(command: Sequence[str], time_limit: float) -> str:
    try:
        process = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True,
                                 text=True, errors="replace", timeout=time_limit)
    except subprocess.TimeoutExpired:
        raise BenchmarkError(command, f"did not finish in {time_limit:g} s") from None
    except OSError as error:
        raise BenchmarkError(command, f"cannot start: {error.strerror}") from None
    status = process.returncode
    if status < 0:
        problem = f"killed by signal {-status} ({signal.strsignal(-status)})"
        raise BenchmarkError(command, problem, process.stderr)
    if status > 0:
        raise BenchmarkError(command, f"exited with status {status}", process.stderr)
    return process.stdout
