#include "server_process.h"

#include <fcntl.h>
#include <sys/prctl.h>
#include <sys/wait.h>

#include <array>
#include <csignal>
#include <cstdio>
#include <cstdlib>
#include <stdexcept>

#include "system.h"

namespace perf {

namespace {

// Takes the descriptor, so that the pipe ends when the child does.
pid_t start(char* const* command, descriptor output) {
    const pid_t parent = getpid();
    const pid_t child = checked(fork(), "fork");
    if (child != 0)
        return child;
    // The parent may have died before the request was made.
    if (prctl(PR_SET_PDEATHSIG, SIGKILL) == 0 && getppid() == parent &&
        dup2(output.fd(), STDOUT_FILENO) >= 0)
        execvp(command[0], command);
    std::perror(command[0]);
    std::_Exit(EXIT_FAILURE);
}

std::string read_line(const descriptor& input) {
    std::string line;
    for (char next = 0; checked(read(input.fd(), &next, 1), "read") == 1 && next != '\n';)
        line += next;
    return line;
}

}  // namespace

server_process::server_process(char* const* command) {
    std::array<int, 2> ends{};
    checked(pipe2(ends.data(), O_CLOEXEC), "pipe2");
    const descriptor output(ends[0]);
    id_ = start(command, descriptor(ends[1]));

    const std::string line = read_line(output);
    std::array<char, 32> name{};
    if (std::sscanf(line.c_str(), "listening on 127.0.0.1 port %hu (%31[^)])", &port_,
                    name.data()) != 2)
        throw std::runtime_error("the server announced no port of 127.0.0.1: \"" + line + '"');
    backend_ = name.data();
    if (const int error = clock_getcpuclockid(id_, &cpu_clock_))
        throw std::system_error(error, std::generic_category(), "clock_getcpuclockid");
}

void server_process::stop() const {
    checked(kill(id_, SIGTERM), "kill");
    int status = 0;
    checked(waitpid(id_, &status, 0), "waitpid");
    if (WIFSIGNALED(status))
        throw std::runtime_error("the server died of signal " + std::to_string(WTERMSIG(status)));
    check("the server's exit status", WEXITSTATUS(status), 0);
}

}  // namespace perf
