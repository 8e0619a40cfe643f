// USDT probes, which docs/profiling.md lists. Until a tracer attaches, each is one no-op.
#pragma once

#if defined(BATON_HAS_PROBES) && !defined(BATON_WITHOUT_TOOLS)
#define SDT_USE_VARIADIC
#include <sys/sdt.h>
#define BATON_PROBE(...) STAP_PROBEV(baton, __VA_ARGS__)
#else
#define BATON_PROBE(...) ((void)0)
#endif
