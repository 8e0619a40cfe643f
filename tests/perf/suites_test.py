"""The suites other than tasks and locks, on shell scripts. Needs perf/ on PYTHONPATH."""

import contextlib
import io
from dataclasses import replace
from typing import Any
from unittest import mock
from xml.etree import ElementTree

from harness import ScratchTest
from runner.suite import Settings
from runner.suites import echo, latency, scaling, slicing, timers, tools, ucpp

# `result COST` reports COST nanoseconds an operation, and logs the call.
PRELUDE = r"""#!/bin/sh
for operations; do :; done
call="$*"
result() {
    echo "${0##*/} $call" >> "${0%/*}/calls"
    time=$((operations * $1))
    printf '{"operations": %d, "nanoseconds": %d' "$operations" "$time"
    for name in cpu_ns server_cpu_ns client_cpu_ns untimed_ns median_ns bytes; do
        printf ', "%s": %d' "$name" "$time"
    done
    echo ", \"p99_ns\": $1, \"most_under_way\": 1, \"set_up_ns_per_task\": 1}"
}
"""


class Suites(ScratchTest):
    def setUp(self) -> None:
        super().setUp()
        self.settings = Settings(self.scratch, quick=False, repeats=1, seconds=1e-5, time_limit=60)
        quiet = contextlib.ExitStack()
        self.addCleanup(quiet.close)
        quiet.enter_context(contextlib.redirect_stderr(io.StringIO()))

    def install(self, name: str, script: str = "") -> None:
        self.write(f"perf/{name}", PRELUDE + script).chmod(0o755)

    def test_echo_takes_ratios_to_the_faster_go_with_as_many_workers(self) -> None:
        self.install("echo/baton")
        self.install("echo/golang")
        self.install("echo/load", """case $call in
            *GOMAXPROCS=1*loop*) result 20 ;; *GOMAXPROCS=2*copy*) result 80 ;;
            *GOMAXPROCS*) result 160 ;;
            *BATON_IO=auto*) result 10 ;; *BATON_IO=epoll*) result 40 ;; esac""")
        rows: Any = echo.run(self.settings, ["echo"]).data["rows"]
        self.assertEqual([row["ratios"]["requests/s"] for row in rows],
                         [2, 0.5, 1, 0.125, 8, 2, 0.5, 1])
        self.assertEqual(rows[0]["ratios"]["server ns"], 0.5)

    def test_echo_says_what_it_left_out_and_fails_on_a_wrong_reply(self) -> None:
        self.install("echo/baton")
        self.install("echo/load", """case $call in
            *io_uring*) echo no ring >&2; exit 77 ;;
            *WORKERS=2*) echo wrong reply >&2; exit 1 ;; *) result 10 ;; esac""")
        report = echo.run(self.settings, ["echo"])
        rows: Any = report.data["rows"]
        self.assertEqual([row["status"] for row in rows],
                         ["skipped", "ok", *["skipped"] * 3, "failed", *["skipped"] * 2])
        self.assertIn("Skipped: no ring", report.text)
        self.assertIn("Go's server is not built", report.text)
        self.assertEqual([error.splitlines()[-1] for error in report.errors], ["  wrong reply"])

    def test_slicing_compares_equal_work_in_mirrored_rounds(self) -> None:
        self.install("slicing/baton", 'if [ "$1" = sliced ]; then result 105; else result 100; fi')
        self.install("slicing/threads", "result 84")
        self.assertRegex(slicing.run(self.settings, ["slicing"]).text,
                         r"\nsliced +unsliced +2 +\+5\.00% +\(\+5\.00% to \+5\.00%\).*"
                         r"\nsliced +threads +2 +\+25\.00%")
        calls = (self.scratch / "perf/slicing/calls").read_text().splitlines()
        self.assertEqual(calls[-6:], calls[-12:-6][::-1])
        self.assertEqual(len({call.split()[-1] for call in calls[-3:]}), 1)

    def test_tools_are_held_against_a_bare_library_and_against_being_off(self) -> None:
        self.install("tasks/baton-without-tools", "result 100")
        self.install("tasks/baton", "result 101")
        self.assertRegex(tools.run(self.settings, ["tools"]).text,
                         r"\nbuffer +2 +\+1\.00% +not measured")
        self.install("../tools/baton/baton", "result 202")
        self.assertRegex(tools.run(self.settings, ["tools"]).text,
                         r"\nlock64 +1 +\+1\.00% +\+100\.00%")

    def test_timers_skip_a_crowd_that_does_not_fit(self) -> None:
        self.install("timers/baton", '[ "$2" -lt 1000000 ] && result $((10 + $2 / 10000))')
        with mock.patch.object(timers, "available_memory",
                               return_value=200_000 * timers.BYTES_A_TASK):
            report = timers.run(self.settings, ["cancel"])
        self.assertEqual(report.errors, [])
        self.assertRegex(report.text,
                         r"100000 +20\.0 +\(1 run\) +2\.00 .*\ncancel +1000000 +skipped")
        self.assertIn("1,000,000 tasks need", report.text)

    def test_latency_is_a_ratio_to_go_if_go_is_there(self) -> None:
        self.install("latency/baton", "result 500")
        self.assertRegex(latency.run(self.settings, ["latency"]).text, r"\ntimer +2 +Go +missing")
        self.install("latency/golang", "result 2000")
        rows: Any = latency.run(self.settings, ["latency"]).data["rows"]
        self.assertEqual([row["ratios"] for row in rows if row["runtime"] == "Baton"],
                         [{"median µs": 0.25, "99th µs": 0.25}] * len(latency.CASES))

    def test_scaling_holds_each_crowd_against_the_one_before(self) -> None:
        self.install("scaling/baton", """case $1 in
            compute) result $((200 / $2)) ;; parked) result 5121 ;;
            *) result $((10 + $2 / 1000)) ;; esac""")
        with mock.patch.object(scaling, "available_memory", return_value=2**40):
            report = scaling.run(self.settings, ["compute", "ready", "parked"])
        targets: Any = report.data["targets"]
        self.assertEqual([(round(each["ratio"], 2), each["verdict"]) for each in targets],
                         [(2, "met"), (1, "met"), (1.1, "met"), (1.82, "met"), (5.5, "missed"),
                          (1, "missed")])

    def test_ucpp_builds_its_peer_and_draws_the_ratios(self) -> None:
        self.install("ucpp/baton", "result 10")
        self.assertIn("--upp", ucpp.run(self.settings, ["ucpp"]).text)
        self.install("ucpp/built", f"""case $call in
            --list) printf '%s\\n' {" ".join(ucpp.WORKLOADS)} ;;
            *" 1 "*) result 40 ;; *) result 80 ;; esac""")
        self.install("ucpp/u++", 'cp "${0%/*}/built" "$operations"')
        settings = replace(self.settings, upp=self.scratch / "perf/ucpp/u++", svg=self.scratch)
        targets: Any = ucpp.run(settings, ["ucpp"]).data["targets"]
        self.assertEqual([(round(each["ratio"]), each["verdict"]) for each in targets],
                         [(4, "met"), (8, "missed"), (4, "met")])
        bars = ElementTree.parse(self.scratch / "ucpp.svg").findall("{*}rect[@x]")
        self.assertEqual(len(bars), 2 * len(ucpp.WORKLOADS))
        fourfold, eightfold = (float(bar.attrib["width"]) for bar in bars[:2])
        self.assertAlmostEqual(eightfold / fourfold, 3 / 2, delta=0.02)

    def test_quick_claims_no_figure(self) -> None:
        for name in ("echo/baton", "echo/load", "slicing/baton", "slicing/threads", "timers/baton"):
            self.install(name, "result 10")
        for suite in (echo.SUITE, slicing.SUITE, timers.SUITE):
            with self.subTest(suite.name):
                report = suite.run(replace(self.settings, quick=True), suite.workloads)
                self.assertIn(" ok\n", report.text)
                self.assertNotRegex(f"{report.text}{report.data}", "ratio|median|nanoseconds")
