module baton/perf/tasks

go 1.18
