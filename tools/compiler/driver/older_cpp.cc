#include "older_cpp.h"

#include <fcntl.h>
#include <unistd.h>

#include <cerrno>
#include <system_error>

#include "back_end.h"

namespace baton::compiler::driver {
namespace {

// While one exists, standard error is a file, for the driver and its children.
class diverted_errors {
public:
    explicit diverted_errors(const std::string& path) {
        const int file = open(path.c_str(), O_WRONLY | O_CREAT | O_APPEND, 0600);
        if (file < 0)
            throw std::system_error(errno, std::generic_category(), "cannot write " + path);
        dup2(file, STDERR_FILENO);
        if (file != STDERR_FILENO)
            close(file);
    }

    diverted_errors(const diverted_errors&) = delete;
    diverted_errors& operator=(const diverted_errors&) = delete;

    ~diverted_errors() {
        dup2(original_, STDERR_FILENO);
        close(original_);
    }

private:
    int original_ = fcntl(STDERR_FILENO, F_DUPFD_CLOEXEC, STDERR_FILENO + 1);
};

struct outcome {
    int status;
    std::string messages;
};

template <class Build>
outcome quietly(temporary_folder& scratch, Build build) {
    const std::string path = scratch.new_subfolder() + "/messages";
    const diverted_errors held(path);
    const int status = build();
    return {status, read_file(path)};
}

bool may_be_older(const command_line& line, const std::vector<unit>& units) {
    const bool allows_it =
        line.standard.empty() ||
        is_one_of(line.standard, {"-std=c++0x", "-std=c++11", "-std=gnu++0x", "-std=gnu++11"});
    // The second try reads each source again.
    const auto can_be_retried = [](const unit& each) {
        return each.status == 0 && each.kind != dialect::native && each.input_copy.empty();
    };
    return allows_it && line.last_stage > stage::translate &&
           std::ranges::all_of(units, can_be_retried) &&
           std::ranges::any_of(units, [](const unit& each) { return !each.translation.empty(); });
}

outcome build_as_older(command_line line, temporary_folder& scratch) {
    line.is_older_cpp = true;
    if (line.standard.empty())
        line.standard = "-std=gnu++14";
    return quietly(scratch, [&] {
        toolchain tools(line, scratch);
        return finish_build(line, tools, prepare_units(line, tools, scratch));
    });
}

}  // namespace

int finish_build_or_retry(const command_line& line, const toolchain& tools,
                          const std::vector<unit>& units, temporary_folder& scratch) {
    if (!may_be_older(line, units))
        return finish_build(line, tools, units);

    const outcome usual = quietly(scratch, [&] { return finish_build(line, tools, units); });
    if (usual.status != 0) {
        if (const outcome older = build_as_older(line, scratch); older.status == 0) {
            std::string sources;
            for (const std::string& path : line.select({role::source}))
                sources += ' ' + path;
            print_error(older.messages + "baton++: note: compiled as older C++:" + sources +
                        "\n  -std=c++17 shows what today's C++ rejects\n");
            return 0;
        }
    }
    print_error(usual.messages);
    return usual.status;
}

void restore_stream_conversion(std::string& preprocessed) {
    constexpr std::string_view head = "explicit operator bool() const";
    constexpr std::string_view body = "{ return !this->fail(); }";
    const std::size_t body_at = preprocessed.find(body, preprocessed.find("/bits/basic_ios.h\""));
    const std::size_t head_at = preprocessed.rfind(head, body_at);
    if (body_at == std::string::npos || head_at == std::string::npos ||
        preprocessed.find_first_not_of(" \t\n", head_at + head.size()) != body_at)
        return;
    preprocessed.insert(body_at + body.size(),
                        " operator void*() const"
                        " { return this->fail() ? nullptr : const_cast<basic_ios*>(this); }");
}

}  // namespace baton::compiler::driver
