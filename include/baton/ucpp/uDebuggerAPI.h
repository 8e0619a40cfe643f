// Left out, with the rest of the debugger.
#pragma once

#include "uLocalDebugger.h"
