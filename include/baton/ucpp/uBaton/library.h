// The parts of the library that need no #include. Every compilation parses them, so keep them
// light.
#pragma once

#include "array.h"
#include "convert.h"
#include "file.h"
#include "heap.h"
#include "lists.h"
#include "termination.h"
