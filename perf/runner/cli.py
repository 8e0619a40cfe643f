"""The command line of bench.py."""

from __future__ import annotations

import argparse
import json
import math
import shutil
import sys
from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path

from .conditions import current_conditions
from .program import BenchmarkError
from .suite import Report, Settings, Suite
from .suites import all_suites


def main(argv: Sequence[str] | None = None) -> int:
    options = _parse(argv, all_suites())
    settings = Settings(options.build.resolve(), options.quick, options.repeats, options.seconds,
                        options.time_limit, options.svg, options.upp)
    conditions = current_conditions(settings.build)
    print(conditions, flush=True)

    reports = {}
    for suite, workloads in options.chosen:
        reports[suite.name] = _run(suite, workloads, settings)
        print(f"\n== {suite.name} ==\n{reports[suite.name].text}", flush=True)

    errors = [error for report in reports.values() for error in report.errors]
    if options.json:
        data = {"conditions": asdict(conditions),
                "settings": {name: value for name, value in asdict(settings).items()
                             if name not in ("build", "svg", "upp")},
                "suites": {name: report.data for name, report in reports.items()},
                "errors": errors}
        try:
            options.json.write_text(json.dumps(data, indent=2) + "\n")
        except OSError as problem:
            errors.append(f"cannot write {options.json}: {problem.strerror}")
    for error in errors:
        print(f"bench: error: {error}", file=sys.stderr)
    return 1 if errors else 0


def _run(suite: Suite, workloads: Sequence[str], settings: Settings) -> Report:
    try:
        return suite.run(settings, workloads)
    except BenchmarkError as error:
        return Report("Could not run.", {}, [str(error)])


def _parse(argv: Sequence[str] | None, suites: Sequence[Suite]) -> argparse.Namespace:
    catalogue = "; ".join(f"{suite.name}: {' '.join(suite.workloads)}" for suite in suites)
    parser = argparse.ArgumentParser(
        description="Runs Baton's benchmarks beside its peers.",
        epilog="The exit status is 1 after a wrong result, a crash or a hang. Being slower than "
               "a peer is not an error.")
    parser.add_argument("names", nargs="*", metavar="NAME",
                        help=f"a suite or workload to run (default: all). {catalogue}")
    parser.add_argument("--build", type=Path, required=True, metavar="DIR",
                        help="a Meson build folder, compiled with -Dbenchmarks=true")
    parser.add_argument("--quick", action="store_true",
                        help="run each benchmark once, briefly, for its result check only")
    parser.add_argument("--repeats", type=int, default=5, metavar="N",
                        help="runs of each benchmark (default: %(default)s)")
    parser.add_argument("--seconds", type=float, default=0.2, metavar="S",
                        help="how long one run should take (default: %(default)s)")
    parser.add_argument("--time-limit", type=float, default=60, metavar="S",
                        help="a longer run counts as a hang (default: %(default)s)")
    parser.add_argument("--json", type=Path, metavar="FILE",
                        help="also write the results, with every sample, to FILE")
    parser.add_argument("--svg", type=Path, metavar="FOLDER",
                        help="write the charts to FOLDER (default: DIR/perf)")
    parser.add_argument("--upp", type=Path, metavar="PATH",
                        help="compare with μC++: its u++ command, or the folder it is installed in")
    options = parser.parse_intermixed_args(argv)

    if not all(0 < n < math.inf for n in (options.repeats, options.seconds, options.time_limit)):
        parser.error("--repeats, --seconds and --time-limit must be above zero")
    if options.seconds >= options.time_limit:
        parser.error("--seconds must be less than --time-limit")
    folders = {"--json": options.json and options.json.parent, "--svg": options.svg}
    for option, folder in folders.items():
        if folder and not folder.is_dir():
            parser.error(f"{option}: there is no folder {folder}")
    if options.upp:
        places = [options.upp, options.upp / "u++", options.upp / "bin" / "u++"]
        commands = [found for place in places if (found := shutil.which(place))]
        if not commands:
            parser.error(f"--upp: there is no u++ at {options.upp}")
        options.upp = Path(commands[0]).absolute()
    known = {name for suite in suites for name in (suite.name, *suite.workloads)}
    for name in options.names:
        if name not in known:
            parser.error(f"unknown suite or workload '{name}'; choose from {catalogue}")

    names = set(options.names) or known
    chosen = [(suite, [each for each in suite.workloads if names & {suite.name, each}])
              for suite in suites]
    options.chosen = [(suite, workloads) for suite, workloads in chosen if workloads]
    return options
