// Files, pipes and sockets, where only the calling task waits.
#pragma once

#include <baton/io/calls.h>
#include <baton/io/file.h>
#include <baton/io/tcp.h>
