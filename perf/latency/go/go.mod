module baton/perf/latency

go 1.18
