#pragma once

#include "uBaton/future.h"
#include "uBaton/future_queue.h"
#include "uBaton/select.h"
#include "uC++.h"
