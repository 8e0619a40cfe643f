#!/usr/bin/env python3
"""Runs the unittest cases of one file, and reports each in TAP, which Meson reads.

usage: tap.py FILE [CLASS OR CLASS.CASE]...
"""

import importlib
import sys
import unittest
from pathlib import Path


class Result(unittest.TestResult):
    """Also keeps the cases that passed, which unittest only counts."""

    def __init__(self) -> None:
        super().__init__()
        self.passed: list[unittest.TestCase] = []

    def addSuccess(self, test: unittest.TestCase) -> None:
        self.passed.append(test)


def main(file: Path, names: list[str]) -> int:
    sys.dont_write_bytecode = True
    sys.path.insert(0, str(file.parent))
    module = importlib.import_module(file.stem)
    load = unittest.defaultTestLoader
    suite = load.loadTestsFromNames(names, module) if names else load.loadTestsFromModule(module)
    result = Result()
    suite.run(result)

    failed = result.failures + result.errors
    for test, trace in failed:
        print(f"{test.id()}\n{trace}", file=sys.stderr)
    lines = [("ok", test.id()) for test in result.passed]
    lines += [("ok", f"{test.id()} # SKIP {why}") for test, why in result.skipped]
    lines += [("not ok", test.id()) for test, _ in failed]
    print(f"1..{len(lines)}")
    for number, (verdict, text) in enumerate(lines, 1):
        print(verdict, number, text)
    return 0 if result.wasSuccessful() else 1


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1]), sys.argv[2:]))
