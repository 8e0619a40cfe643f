// What a uExecutor has unless it is told otherwise. A program may replace these by defining them.
#pragma once

#include <cstddef>

#include "uBaton/base.h"

U_BATON_API std::size_t uDefaultExecutorProcessors();
U_BATON_API std::size_t uDefaultExecutorWorkers();
U_BATON_API std::size_t uDefaultExecutorRQueues();
U_BATON_API bool uDefaultExecutorSepClus();
U_BATON_API int uDefaultExecutorAffinity();
