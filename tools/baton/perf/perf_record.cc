#include "perf/perf_record.h"

#include <fcntl.h>
#include <sys/prctl.h>
#include <unistd.h>

namespace baton::tool {

void require_perf() {
    if (find_program("perf").empty()) {
        throw std::runtime_error(
            "perf is not installed, or is not on the PATH\n"
            "  install linux-perf on Debian, linux-tools-generic on Ubuntu, or perf elsewhere");
    }
}

perf_record::perf_record(const added_probes& probes, pid_t target, const std::string& file) {
    pipe_ends answers;
    const std::array<int, 2> control{commands_.reading.get(), answers.writing.get()};
    // The software clock, since a virtual machine often has no counters. Its samples must be on the
    // clock that Baton's events use.
    words command{"perf",
                  "record",
                  "--output=" + file,
                  "--pid=" + std::to_string(target),
                  "--clockid=CLOCK_MONOTONIC",
                  "--mmap-pages=1024",
                  "--delay=-1",
                  "--no-buildid-cache",
                  "--no-bpf-event",
                  "--control=fd:" + std::to_string(control[0]) + ',' + std::to_string(control[1]),
                  "--event=cpu-clock/freq=997,call-graph=fp/"};
    for (const std::string& event : probes.events())
        command.push_back("--event=" + event);
    if (probes.kernel_has("syscalls", "sys_enter_futex"))
        command.emplace_back("--event=syscalls:sys_enter_futex,syscalls:sys_exit_futex");

    perf_.emplace(command, [&] {
        // Ctrl-C is for the program, whose last moments perf should still see.
        setpgid(0, 0);
        prctl(PR_SET_PDEATHSIG, SIGINT);
        for (const int kept : control)
            fcntl(kept, F_SETFD, 0);
        redirect_to_null(STDIN_FILENO);
        redirect(STDOUT_FILENO, messages_.get());
        redirect(STDERR_FILENO, messages_.get());
    });
    answers.writing = descriptor();
    perf_->start();
    write_all(commands_.writing.get(), "enable\n", "to perf");
    std::array<char, 8> answer;
    if (read(answers.reading.get(), answer.data(), answer.size()) <= 0)
        explain_failure();
}

void perf_record::finish() {
    perf_->signal(SIGINT);
    const ending result = perf_->wait();
    if (!result.is_success() &&
        !(WIFSIGNALED(result.wait_status) && WTERMSIG(result.wait_status) == SIGINT))
        explain_failure();
}

void perf_record::explain_failure() {
    const std::string result = perf_->wait().describe();
    const std::string said = read_file(path_of(messages_), 2048);
    const bool is_refusal =
        said.find("ermission") != said.npos || said.find("paranoid") != said.npos;
    throw std::runtime_error(
        "perf record " + result + (said.empty() ? "" : ", and said:\n" + said) +
        (is_refusal ? "\n  run it with sudo, or have root run: sysctl kernel.perf_event_paranoid=-1"
                    : ""));
}

}  // namespace baton::tool
