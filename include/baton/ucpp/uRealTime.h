#pragma once

#error "Baton does not have uC++'s real-time tasks and schedulers; use a _Task with _Timeout"
