/* This folder is on the include path of Baton's users, so that inline code which they include
 * before any Baton header (std::stoi, for one) gets the task-safe errno too.
 */
#pragma GCC system_header

#include_next <errno.h>

#include "../detail/task_errno.h"
