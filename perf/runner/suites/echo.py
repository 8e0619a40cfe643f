"""The example echo server beside the same server in Go. The programs are in perf/echo."""

from __future__ import annotations

import math
from collections.abc import Sequence

from ..figure_report import Figure, Line, Table, report
from ..measure import Trial, run_in_turn
from ..program import require_built
from ..suite import Report, Settings, Suite

CONNECTIONS = 1_000
WORKER_COUNTS = (1, 2)
# Each back end, and the value of BATON_IO that asks for it.
BACKENDS = {"io_uring": "auto", "epoll": "epoll"}
GO_IDIOMS = ("loop", "copy")
# One stall delays a request on every connection. A run must hold well over a hundred requests a
# connection, or the 99th percentile is only the longest stall.
LONGER_RUNS = 5

RATE = Figure("requests/s", lambda sample: 1e9 / sample.ns_per_operation)
LATENCY = Figure("p99 ms", lambda sample: sample.extra["p99_ns"] / 1e6, 1)
SERVER_CPU = Figure("server ns", lambda sample: sample.extra["server_cpu_ns"] / sample.operations)
CLIENT_BUSY = Figure("client %",
                     lambda sample: 100 * sample.extra["client_cpu_ns"] / sample.nanoseconds)

LEGEND = f"""\
{CONNECTIONS:,} loopback connections, each with one small request under way.
Ratios are to the Go server with the higher rate: a read and write loop, or io.Copy.
server ns: the server's CPU time for a request.
client %: how busy the client's one thread is. Near 100, it limits the rate, not the server."""


def run(settings: Settings, workloads: Sequence[str]) -> Report:
    folder = settings.build / "perf" / "echo"
    load, baton, go = folder / "load", folder / "baton", folder / "golang"
    require_built(load, baton)

    def trial(backend: str, *server: str) -> Trial:
        return Trial([str(load), str(CONNECTIONS), str(math.ceil(settings.time_limit)), backend,
                      "env", *server], may_skip=True)

    trials: dict[tuple[str, int], Trial] = {}
    for workers in WORKER_COUNTS:
        for backend, setting in BACKENDS.items():
            trials[f"Baton, {backend}", workers] = trial(
                backend, f"BATON_WORKERS={workers}", f"BATON_IO={setting}", str(baton))
        for idiom in GO_IDIOMS:
            peer = trial("go", f"GOMAXPROCS={workers}", str(go), idiom)
            if not go.exists():
                peer.skipped = "Go's server is not built. Install Go and reconfigure the build."
            trials[f"Go, {idiom}", workers] = peer
    run_in_turn(list(trials.values()), settings.lengthened(LONGER_RUNS), mirrored=True)

    def faster_go(workers: int) -> Trial | None:
        peers = [trials[f"Go, {idiom}", workers] for idiom in GO_IDIOMS]
        if not all(peer.ok for peer in peers):
            return None
        return max(peers, key=lambda peer: RATE.summary(peer).median)

    lines = [Line({"server": server, "workers": workers}, each, faster_go(workers))
             for (server, workers), each in trials.items()]
    compared = [RATE, LATENCY, SERVER_CPU]
    return report({"rows": Table(LEGEND, lines, [*compared, CLIENT_BUSY], compared)}, settings)


SUITE = Suite("echo", ("echo",), run)
