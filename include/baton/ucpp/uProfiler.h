#pragma once

#error "Baton does not have uC++'s profiler; use baton prof"
