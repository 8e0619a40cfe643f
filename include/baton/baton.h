// Baton's whole native interface.
#pragma once

#include <baton/barrier.h>
#include <baton/call_once.h>
#include <baton/channel.h>
#include <baton/condition_variable.h>
#include <baton/coroutine.h>
#include <baton/io.h>
#include <baton/latch.h>
#include <baton/mutex.h>
#include <baton/park.h>
#include <baton/preemption.h>
#include <baton/recursive_mutex.h>
#include <baton/run.h>
#include <baton/semaphore.h>
#include <baton/task.h>
#include <baton/task_local.h>
#include <baton/this_task.h>
