// What every μC++ source sees. baton++ includes it first.
//
// These headers compile as C++11, and so cannot use Baton's native ones. They also must not declare
// `namespace baton`, since a program may use that name. μC++ reserves the names that start with `u`
// and a capital, so what is not for users is in `uBaton`, or ends in an underscore where a derived
// class would see it.
#pragma once

// Programs rely on μC++ to include these.
#include <malloc.h>
#include <pthread.h>
#include <sys/mman.h>
#include <sys/time.h>
#include <sys/types.h>
#include <unistd.h>

#include <cassert>
#include <cerrno>
#include <climits>
#include <csignal>
#include <cstddef>
#include <cstdint>
#include <cstdlib>
#include <cstring>
#include <ctime>
#include <functional>
#include <ios>
#include <stdexcept>
#include <type_traits>

#include "../detail/task_errno.h"
#include "uBaton/accept.h"
#include "uBaton/atomic.h"
#include "uBaton/classes.h"
#include "uBaton/handlers.h"
#include "uBaton/library.h"
#include "uBaton/locks.h"
#include "uBaton/monitor.h"
#include "uBaton/processor.h"
#include "uBaton/streams.h"
#include "uBaton/task.h"
