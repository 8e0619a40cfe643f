"""Runs `meson test`, and ends with a line that counts test cases instead of test programs.

usage: run_tests.py BUILD_FOLDER [ARGUMENTS FOR MESON TEST]
"""

import json
import re
import subprocess
import sys
from collections import Counter, defaultdict
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

# A test as Meson describes it: in intro-tests.json before the run, or in testlog.json after.
Record = dict[str, Any]
# The names of the cases that were skipped, for each reason.
Skips = defaultdict[str, list[str]]

VERDICTS = {"OK": "passed", "EXPECTEDFAIL": "passed", "SKIP": "skipped"}
LONGEST_EXCERPT = 300


def gtest_report(build: Path, test: Record) -> Path:
    return Path(test["workdir"] or build) / f"{test['name']}.xml"


def name_failure(name: str, why: str) -> None:
    """Meson shows only the end of a program's output. tally.sh repeats this line at the end."""
    print(" ".join(f"failed {name}: {why}".split()))


def describe_end(outcome: Record) -> str:
    """How a program ended that named no failed case, and in which GoogleTest case."""
    status = outcome["returncode"]
    how = f"signal {-status}" if status < 0 else f"status {status}"
    text = f"{outcome['result']} with {how} after {outcome['duration']:.0f} s"
    _, started, last = outcome["stdout"].rpartition("[ RUN      ] ")
    if started and not re.search(r"^\[ +(OK|FAILED|SKIPPED) +\]", last, re.MULTILINE):
        text += f", in {last[:LONGEST_EXCERPT]}"
    return f"{text} {outcome.get('stderr', '')[-LONGEST_EXCERPT:]}"


def gtest_cases(report: Path, skips: Skips) -> Counter[str]:
    cases: Counter[str] = Counter()
    try:
        root = ElementTree.parse(report)
    except (FileNotFoundError, ElementTree.ParseError):
        return cases
    for case in root.iter("testcase"):
        if (failure := case.find("failure")) is not None:
            name_failure(f"{case.get('classname')}.{case.get('name')}", failure.get("message", ""))
            cases["failed"] += 1
        else:
            cases["passed" if case.get("result") == "completed" else "skipped"] += 1
        if (skip := case.find("skipped")) is not None:
            # The first line is the place in the source.
            reason = " ".join(skip.get("message", "").splitlines()[1:])
            skips[reason].append(f"{case.get('classname')}.{case.get('name')}")
    return cases


def tap_cases(program: str, output: str, skips: Skips) -> Counter[str]:
    cases: Counter[str] = Counter()
    for negated, rest in re.findall(r"^(not )?ok\b(.*)", output, re.MULTILINE):
        if skip := re.match(r"[ \d-]*(.*?)\s*#\s*(?:skip|todo)\s*(.*)", rest, re.IGNORECASE):
            cases["skipped"] += 1
            skips[skip[2]].append(skip[1])
        elif negated:
            name_failure(program, rest.lstrip(" -0123456789"))
            cases["failed"] += 1
        else:
            cases["passed"] += 1
    return cases


def count_cases(build: Path, test: Record, outcome: Record, skips: Skips) -> Counter[str]:
    verdict = VERDICTS.get(outcome["result"], "failed")
    cases: Counter[str] = Counter()
    if test["protocol"] == "gtest":
        report = gtest_report(build, test)
        if verdict == "passed" and not report.exists():
            print(f"{test['name']} exited before its last test case")
            verdict = "failed"
        cases = gtest_cases(report, skips)
    elif test["protocol"] == "tap":
        cases = tap_cases(test["name"], outcome["stdout"], skips)
    elif verdict == "passed":
        cases[verdict] = 1
    # A program can crash, hang or decline to run without any of its cases saying so.
    if verdict != "passed" and not cases[verdict]:
        cases[verdict] = 1
        if verdict == "failed":
            name_failure(test["name"], describe_end(outcome))
    return cases


def main(build: Path, arguments: list[str]) -> int:
    tests = json.loads((build / "meson-info/intro-tests.json").read_text())
    logs = build / "meson-logs"
    # What an earlier run left must not stand in for a program that now crashes.
    for stale in [*logs.glob("testlog*.json"), *(gtest_report(build, test) for test in tests)]:
        stale.unlink(missing_ok=True)

    command = ["meson", "test", "-C", str(build), "--print-errorlogs"]
    status = subprocess.run(command + arguments).returncode
    if status == 0 and {"--list", "--help", "-h"} & set(arguments):
        return 0

    by_name = {test["name"]: test for test in tests}
    total: Counter[str] = Counter()
    skips: Skips = defaultdict(list)
    for log in logs.glob("testlog*.json"):
        for outcome in map(json.loads, log.read_text().splitlines()):
            # The log puts "project:suite / " before the name of a test that is in a suite.
            name = outcome["name"]
            test = by_name.get(name) or by_name[re.sub(r"^.*? / |^.*?:", "", name, count=1)]
            total += count_cases(build, test, outcome, skips)

    for reason, names in skips.items():
        others = f" and {len(names) - 1} more" if names[1:] else ""
        print(f"skipped {names[0]}{others}: {reason}")
    skipped = f", {total['skipped']} skipped" if total["skipped"] else ""
    print(f"{total['passed']} passed, {total['failed']} failed{skipped}")
    return 1 if status != 0 or total["failed"] or not total else 0


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1]), sys.argv[2:]))
