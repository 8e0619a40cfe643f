#include <sys/resource.h>
#include <unistd.h>

#include <cstdio>

#include "commands/commands.h"
#include "perf/perf_record.h"
#include "perf/perf_script.h"
#include "profile/recording.h"
#include "record/collector.h"
#include "record/ring_reader.h"

namespace baton::tool {
namespace {

using std::chrono::steady_clock;

constexpr std::chrono::milliseconds between_looks{100};

// The file is whole at all times, so it survives even this process being killed.
class recording_file {
public:
    explicit recording_file(const std::string& asked)
        : path_(asked.empty() ? usual_recording : asked) {
        const std::string start = peek_at(path_);
        if (!start.empty() && !starts_as_recording(start))
            throw std::runtime_error(path_ +
                                     " exists, and is not a recording; choose another with -o");
        const std::size_t slash = path_.rfind('/');
        const bool exists = access(path_.c_str(), F_OK) == 0;
        const std::string folder = slash == path_.npos ? "." : path_.substr(0, slash + 1);
        if (!asked.empty() && access((exists ? path_ : folder).c_str(), W_OK) != 0)
            fail_because("cannot write " + path_);
    }

    const std::string& path() const noexcept { return path_; }
    bool is_due() const { return steady_clock::now() >= next_; }

    // A failure must not cost the user the run.
    void save(const profile& recorded, steady_clock::time_point began) {
        try {
            if (!std::exchange(has_begun_, true))
                keep_as_old(path_);
            replace_file(path_, to_recording(recorded));
            problem_.clear();
        } catch (const std::runtime_error& failure) {
            problem_ = failure.what();
        }
        // It should take little of a processor from the program.
        const auto time = steady_clock::now();
        next_ = time + std::max<steady_clock::duration>(usual_gap, 100 * (time - began));
    }

    void tell_user() const {
        if (!problem_.empty())
            std::fprintf(stderr, "baton: the recording was not saved: %s\n", problem_.c_str());
    }

private:
    static constexpr std::chrono::seconds usual_gap{1};

    std::string path_;
    std::string problem_;
    bool has_begun_ = false;
    steady_clock::time_point next_ = steady_clock::now() + usual_gap;
};

class profiled_run {
public:
    explicit profiled_run(const prof_options& options)
        : options_(options), file_(options.recording) {
        check_outputs(options.outputs, {file_.path(), options.perf_data});
    }

    ending run() {
        profile recorded = options_.uses_perf ? through_perf() : through_ring();
        describe_run(recorded);
        if (recorded.processes != 0) {
            file_.save(recorded, steady_clock::now());
            write_reports(recorded, options_.outputs, STDERR_FILENO);
            file_.tell_user();
        } else {
            std::fprintf(stderr,
                         "baton: nothing was recorded: no process of that command uses Baton\n"
                         "  a process must be linked with it, keep %s in its environment, and "
                         "stay the same user\n",
                         trace::profile_variable);
        }
        return *ending_;
    }

private:
    void start(child& program) {
        // The program did not exist yet to get it. The first wait may only find that a child ended.
        for (int look = 0; look < 2; ++look) {
            if (const auto received = signals_->wait({}))
                throw cannot_run("interrupted before the program had started", 128 + *received);
        }
        started_ = steady_clock::now();
        program.start();
    }

    // Returns whether it is still running.
    bool wait_a_while(child& program) {
        signals_->pass_on_for(between_looks, program);
        ending_ = program.poll();
        ended_ = steady_clock::now();
        return !ending_;
    }

    void describe_run(profile& recorded) const {
        recorded.command.clear();
        for (const std::string& word : options_.command)
            recorded.command.push_back(as_utf8(word));
        recorded.ending = ending_ ? ending_->describe() : "was still running";
        recorded.duration = std::max<std::uint64_t>(recorded.duration, (ended_ - started_).count());
    }

    profile through_ring() {
        signals_.emplace();
        ring_reader ring;
        const std::string setting = ring.setting();
        child program(options_.command,
                      [&] { setenv(trace::profile_variable, setting.c_str(), 1); });
        start(program);
        ring.start_thread();
        // Only for this thread: the program comes first, if the two must share a processor.
        setpriority(PRIO_PROCESS, 0, getpriority(PRIO_PROCESS, 0) + 5);
        collector events;
        const auto so_far = [&] {
            profile recorded = events.so_far();
            recorded.events_dropped += ring.dropped();
            return recorded;
        };
        for (bool runs = true, has_news = false; runs;) {
            runs = wait_a_while(program);
            for (const trace::event& each : ring.take())
                has_news = events.add(each) || has_news;
            if (runs && file_.is_due() && std::exchange(has_news, false)) {
                const auto began = steady_clock::now();
                profile recorded = so_far();
                describe_run(recorded);
                file_.save(recorded, began);
            }
        }
        return so_far();
    }

    profile through_perf() {
        require_perf();
        const std::string start_of_data = peek_at(options_.perf_data);
        if (!start_of_data.empty() && !starts_as_perf_data(start_of_data))
            throw std::runtime_error(options_.perf_data +
                                     " exists, and is not perf's; choose another with --perf-data");
        if (find_program(options_.command.front()).empty())
            throw cannot_run(
                "cannot run " + options_.command.front() + ": there is no such program", 127);
        signals_.emplace();
        {
            const added_probes probes(options_.command);
            child program(options_.command,
                          [] { setenv(trace::profile_variable, trace::to_probe, 1); });
            perf_record perf(probes, program.id(), options_.perf_data);
            start(program);
            while (wait_a_while(program)) {
            }
            perf.finish();
        }
        // Nothing is left to clean up, and reading can take long.
        signals_.reset();
        return read_perf_data(options_.perf_data);
    }

    const prof_options& options_;
    recording_file file_;
    std::optional<held_signals> signals_;
    std::optional<ending> ending_;
    steady_clock::time_point started_;
    steady_clock::time_point ended_;
};

}  // namespace

ending prof(const prof_options& options) {
    return profiled_run(options).run();
}

}  // namespace baton::tool
