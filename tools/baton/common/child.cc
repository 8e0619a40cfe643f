#include "common/child.h"

#include <fcntl.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <cstring>

namespace baton::tool {
namespace {

// What a child starts with.
std::optional<sigset_t> mask_before_holding;

sigset_t set_of(int number) {
    sigset_t only;
    sigemptyset(&only);
    sigaddset(&only, number);
    return only;
}

// Says of each signal that it is asked about whether it has got that too.
[[noreturn]] void bear_witness(int questions, int answers) {
    for (int number = 0; read(questions, &number, sizeof number) > 0;) {
        const sigset_t only = set_of(number);
        const timespec briefly{0, 2'000'000};
        const bool has_it = sigtimedwait(&only, nullptr, &briefly) == number;
        if (write(answers, &has_it, sizeof has_it) < 0)
            break;
    }
    _exit(0);
}

[[noreturn]] void run_at_gate(char** command, int gate, int news) {
    char go = 0;
    if (read(gate, &go, 1) == 1) {
        if (mask_before_holding)
            sigprocmask(SIG_SETMASK, &*mask_before_holding, nullptr);
        execvp(command[0], command);
        const int error = errno;
        [[maybe_unused]] const ssize_t sent = write(news, &error, sizeof error);
    }
    _exit(127);
}

}  // namespace

std::string ending::describe() const {
    if (WIFEXITED(wait_status))
        return "exited with status " + std::to_string(WEXITSTATUS(wait_status));
    const char* name = sigabbrev_np(WTERMSIG(wait_status));
    return name ? std::string("was killed by SIG") + name
                : "was killed by signal " + std::to_string(WTERMSIG(wait_status));
}

void ending::imitate() const {
    if (WIFEXITED(wait_status))
        std::exit(WEXITSTATUS(wait_status));
    const int number = WTERMSIG(wait_status);
    const rlimit no_core{};
    setrlimit(RLIMIT_CORE, &no_core);
    const sigset_t only = set_of(number);
    std::signal(number, SIG_DFL);
    sigprocmask(SIG_UNBLOCK, &only, nullptr);
    std::raise(number);
    std::exit(128 + number);
}

held_signals::held_signals() {
    // If it is ignored, the kernel keeps no child's status.
    std::signal(SIGCHLD, SIG_DFL);
    sigemptyset(&held_);
    for (const int number : {SIGCHLD, SIGHUP, SIGINT, SIGPIPE, SIGQUIT, SIGTERM, SIGUSR1, SIGUSR2})
        sigaddset(&held_, number);
    sigprocmask(SIG_BLOCK, &held_, &mask_before_holding.emplace());
    witness_ = fork();
    if (witness_ == 0) {
        questions_.writing = descriptor();
        bear_witness(questions_.reading.get(), answers_.writing.get());
    }
    answers_.writing = descriptor();
}

held_signals::~held_signals() {
    if (witness_ > 0 && kill(witness_, SIGKILL) == 0)
        waitpid(witness_, nullptr, 0);
    const timespec no_time{};
    while (sigtimedwait(&held_, nullptr, &no_time) > 0) {
    }
    sigprocmask(SIG_SETMASK, &*mask_before_holding, nullptr);
    mask_before_holding.reset();
}

std::optional<int> held_signals::wait(std::chrono::nanoseconds longest) const {
    const timespec limit{longest.count() / std::nano::den, longest.count() % std::nano::den};
    const int number = sigtimedwait(&held_, nullptr, &limit);
    return number > 0 && number != SIGCHLD && number != SIGPIPE ? std::optional(number)
                                                                : std::nullopt;
}

bool held_signals::went_to_group(int number) const {
    bool has_it = false;
    return witness_ > 0 && write(questions_.writing.get(), &number, sizeof number) > 0 &&
           read(answers_.reading.get(), &has_it, sizeof has_it) > 0 && has_it;
}

void held_signals::pass_on_for(std::chrono::nanoseconds longest, const child& program) const {
    if (const auto received = wait(longest); received && !went_to_group(*received))
        program.signal(*received);
}

std::vector<char*> as_arguments(words& command) {
    std::vector<char*> arguments;
    for (std::string& word : command)
        arguments.push_back(word.data());
    arguments.push_back(nullptr);
    return arguments;
}

child::child(words command, const std::function<void()>& prepare) : command_(std::move(command)) {
    std::vector<char*> arguments = as_arguments(command_);
    pipe_ends gate;
    pipe_ends news;
    id_ = fork();
    if (id_ < 0)
        fail_because("cannot start " + command_.front());
    if (id_ == 0) {
        gate.writing = descriptor();
        if (prepare)
            prepare();
        run_at_gate(arguments.data(), gate.reading.get(), news.writing.get());
    }
    gate_ = std::move(gate.writing);
    news_ = std::move(news.reading);
}

child::~child() {
    signal(SIGKILL);
    wait();
}

void child::start() {
    int error = 0;
    if (write(gate_.get(), "", 1) == 1 && read(news_.get(), &error, sizeof error) > 0) {
        throw cannot_run("cannot run " + command_.front() + ": " + std::strerror(error),
                         error == ENOENT ? 127 : 126);
    }
}

void child::signal(int number) const noexcept {
    if (!ending_)
        kill(id_, number);
}

std::optional<ending> child::reap(int flags) {
    int status = 0;
    if (!ending_ && waitpid(id_, &status, flags) != 0)
        ending_ = ending{status};
    return ending_;
}

std::optional<ending> child::poll() {
    return reap(WNOHANG);
}

ending child::wait() {
    return reap(0).value_or(ending{});
}

ending read_output(const words& command, const std::function<void(std::string_view)>& take,
                   std::string& errors) {
    pipe_ends output;
    const descriptor complaints = memory_file("messages");
    child writer(command, [&] {
        redirect_to_null(STDIN_FILENO);
        redirect(STDOUT_FILENO, output.writing.get());
        redirect(STDERR_FILENO, complaints.get());
    });
    output.writing = descriptor();
    writer.start();
    std::string text;
    std::array<char, 65536> block;
    for (ssize_t size = 0; (size = read(output.reading.get(), block.data(), block.size())) > 0;) {
        text.append(block.data(), static_cast<std::size_t>(size));
        std::size_t start = 0;
        for (std::size_t end = 0; (end = text.find('\n', start)) != text.npos; start = end + 1)
            take(std::string_view(text).substr(start, end - start));
        text.erase(0, start);
    }
    const ending result = writer.wait();
    errors = read_file(path_of(complaints), 4096);
    return result;
}

void redirect(int stream, int to) noexcept {
    dup2(to, stream);
}

void redirect_to_null(int stream) noexcept {
    redirect(stream, descriptor(open("/dev/null", O_RDWR | O_CLOEXEC)).get());
}

}  // namespace baton::tool
