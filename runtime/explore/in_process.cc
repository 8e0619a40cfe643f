// baton::explore(): each run is a fork of the caller.
#include <baton/explore.h>
#include <baton/run.h>
#include <unistd.h>

#include <cstdio>
#include <cstdlib>
#include <fstream>
#include <iostream>
#include <stdexcept>

#include "base/cpu_budget.h"
#include "base/errors.h"
#include "explore/hooks.h"
#include "explore/search/verdict.h"
#include "sched/fork.h"

namespace baton {
namespace {

namespace ex = detail::explore;

constexpr char replay_variable[] = "BATON_REPLAY";

std::string own_program() {
    std::string name;
    std::getline(std::ifstream("/proc/self/cmdline"), name, '\0');
    return name;
}

[[noreturn]] void run_in_child(ex::run_page& page, const std::function<bool()>& body,
                               detail::call_site site) {
    bool has_passed = false;
    try {
        ex::attach(page);
        has_passed = run(body, site);
    } catch (const std::exception& failure) {
        detail::warn("the body threw an exception: %s", failure.what());
    } catch (...) {
        detail::warn("the body threw an exception");
    }
    std::cout.flush();
    std::fflush(nullptr);
    _exit(has_passed ? EXIT_SUCCESS : EXIT_FAILURE);
}

// In this process, where a debugger is.
exploration replay(const ex::schedule& saved, const std::function<bool()>& body,
                   detail::call_site site) {
    ex::shared_page page;
    page->version = ex::run_page::version_1;
    page->plan.may_improvise = false;
    page->plan.is_replay = true;
    saved.write_to(*page);
    ex::attach(*page);
    struct attached {
        ~attached() { ex::detach(); }
    } const until_return;
    const bool has_passed = run(body, site);
    const bool is_same = page->result.fingerprint == saved.fingerprint;
    return {has_passed, 1,
            std::string(has_passed ? "The replay passed." : "The replay failed.") +
                (is_same ? "\n" : " It was not the saved run: the program has changed.\n")};
}

}  // namespace

exploration detail::explore_body(const explore_options& options, const std::function<bool()>& body,
                                 const std::string& arguments, call_site site) {
    if (any_runtime_exists() || is_explored())
        throw std::logic_error(
            "baton: explore() was called while a runtime exists, but each run needs its own");
    if (options.runs == 0 || options.time_limit <= std::chrono::nanoseconds::zero() ||
        options.time_limit > std::chrono::hours(1000) || options.step_limit == 0 ||
        options.step_limit > ex::largest_step_limit ||
        options.longest_delay < std::chrono::nanoseconds::zero())
        throw std::invalid_argument(
            "baton: explore() needs runs, a time limit up to 1,000 hours and a step limit up to "
            "10^12 above zero, and a delay that is not negative");
    const std::string_view file = site.file;
    const std::string place =
        std::string(file.substr(file.rfind('/') + 1)) + ':' + std::to_string(site.line);
    if (const char* path = secure_getenv(replay_variable); path && *path) {
        const ex::schedule saved = ex::load_schedule(path);
        if (saved.place == place)
            return replay(saved, body, site);
        warn("%s is not for the exploration at %s, which searches as usual", path, place.c_str());
    }
    ex::search_settings settings;
    settings.most_runs = options.runs;
    settings.time_limit = options.time_limit;
    settings.jobs = cpu_budget();
    settings.seed = options.seed;
    settings.common.place = place;
    settings.common.rules = {options.step_limit, options.longest_delay.count()};
    const ex::search_result result = ex::search(
        [&](ex::run_page& page, const std::string&) { run_in_child(page, body, site); }, settings);
    return {!result.found, result.runs, ex::report_on(result, [&](const std::string& saved) {
                return replay_variable + ('=' + ex::shell_quoted(saved)) + ' ' +
                       ex::shell_quoted(own_program()) +
                       (arguments.empty() ? "" : ' ' + ex::shell_quoted(arguments));
            })};
}

}  // namespace baton
