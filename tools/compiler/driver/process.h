// Child processes, and the signals that end a build.
//
// A signal is passed on to the running child and then becomes an exception, so that destructors
// remove the temporary files before the driver dies of it.
#pragma once

#include "words.h"

namespace baton::compiler::driver {

struct interrupted {
    int signal;
};

// Files for a child's standard streams. An empty name leaves the driver's own stream.
struct redirection {
    std::string input{};
    std::string output{};
    std::string errors{};
};

void catch_signals();
void throw_if_interrupted();
[[noreturn]] void die_of(int signal);

// Returns the exit status. Throws `interrupted` if a signal ends the child.
int run_process(words command, const redirection& streams = {});

}  // namespace baton::compiler::driver
