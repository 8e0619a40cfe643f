"""Runs one benchmark program once.

Every program, in any language, takes the first of these command lines. One that may lack some of
its suite's workloads takes the second too.

    PROGRAM ARGUMENT... OPERATIONS   does at least that many operations, and prints
                                     {"operations": DONE, "nanoseconds": ELAPSED}
    PROGRAM --list                   prints the workloads that it has, one a line

The program times itself, so that start-up is left out, and it may print further numbers in the
same object. It checks its own result: if that is wrong, it says so on standard error and exits
with a status other than zero. If the machine cannot run it, it says why and exits with status 77.

Where a set amount of work might never end, as on a lock that collapses, a program is time-bounded:
it takes MILLISECONDS in place of OPERATIONS, runs about that long, and does at least one operation.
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
_SKIP_STATUS = 77


class BenchmarkError(Exception):
    """A program gave no usable result. The message holds the command that repeats the failure."""

    def __init__(self, command: Sequence[str], problem: str, details: str = "") -> None:
        lines = [f"{shlex.join(command)}: {problem}", *details.splitlines()[:_ERROR_LINES]]
        super().__init__("\n  ".join(lines))


class Skipped(BenchmarkError):
    """The machine cannot run the program. It is an error only where a suite does not expect it."""

    def __init__(self, command: Sequence[str], reason: str) -> None:
        super().__init__(command, "cannot run on this machine", reason)
        self.reason = reason


@dataclass(frozen=True)
class Sample:
    operations: int
    nanoseconds: int
    extra: Mapping[str, float] = field(default_factory=dict)

    @property
    def ns_per_operation(self) -> float:
        return self.nanoseconds / self.operations


def require_built(*programs: Path) -> None:
    for program in programs:
        if not program.exists():
            raise BenchmarkError([str(program)],
                                 "not built; configure with -Dbenchmarks=true and compile")


def list_workloads(program: Path, time_limit: float) -> list[str]:
    return _output_of([str(program), "--list"], time_limit).split()


def take_sample(command: Sequence[str], operations: int, time_limit: float) -> Sample:
    return _sample_of([*command, str(operations)], operations, time_limit)


def take_bounded_sample(command: Sequence[str], milliseconds: int, time_limit: float) -> Sample:
    return _sample_of([*command, str(milliseconds)], 1, time_limit)


def _sample_of(command: Sequence[str], operations: int, time_limit: float) -> Sample:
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
    if status == _SKIP_STATUS:
        raise Skipped(command, process.stderr.strip() or "no reason given")
    if status > 0:
        raise BenchmarkError(command, f"exited with status {status}", process.stderr)
    return process.stdout
