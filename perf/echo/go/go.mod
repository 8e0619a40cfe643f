module baton/perf/echo

go 1.18
