#pragma once

#include "uBaton/executor.h"
#include "uBaton/future.h"
#include "uBaton/future_queue.h"
#include "uBaton/select.h"
#include "uC++.h"
