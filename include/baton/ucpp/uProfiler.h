#pragma once

#error "Baton does not have uC++'s profiler; use perf record -g"
