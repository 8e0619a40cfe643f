// Left out, with the rest of real time.
#pragma once

#include "uRealTime.h"
