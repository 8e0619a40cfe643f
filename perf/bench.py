#!/usr/bin/env python3
"""Runs Baton's benchmarks beside its peers. See --help."""

import sys

from runner.cli import main

if __name__ == "__main__":
    sys.exit(main())
