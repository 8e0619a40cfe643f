// uC++.h includes this already.
#pragma once

#include "uBaton/lists.h"
