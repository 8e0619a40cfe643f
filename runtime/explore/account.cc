#include "explore/account.h"

#include <algorithm>
#include <cstdio>
#include <cstring>
#include <string>

#include "base/clock.h"
#include "base/wait_names.h"
#include "debug/inspector.h"
#include "debug/places.h"
#include "sched/carrier.h"
#include "sched/strand.h"

namespace baton::detail::explore {
namespace {

constexpr std::uint64_t first_switches_told = 12;
constexpr std::uint64_t last_switches_told = 16;
constexpr unsigned most_forced_switches_told = 40;

// As a deadlock report numbers them.
message label_of(const strand& who) noexcept {
    std::size_t number = 0;
    for (const record_block* block = newest_record_block.load(acquire); block;
         block = block->older) {
        const auto offset =
            reinterpret_cast<std::uintptr_t>(&who) - reinterpret_cast<std::uintptr_t>(block);
        number =
            offset < sizeof block->records ? block->first_number + offset / sizeof(strand) : number;
    }
    std::array<char, 64> name{};
    if (const char* given = who.shown_name())
        std::strncpy(name.data(), given, name.size() - 1);
    std::ranges::replace_if(
        name, [](unsigned char letter) { return letter != 0 && (letter < ' ' || letter == 0x7f); },
        '?');
    return !who.is_task() ? message("plain thread %zu", number)
           : name[0]      ? message("task %zu \"%s\"", number, name.data())
                          : message("task %zu", number);
}

std::string action_of(step_kind kind, wait_kind awaited, const std::string& call) {
    const std::string operation = call.empty() ? "a Baton call" : call;
    switch (kind) {
    case step_kind::before_operation:
        return "is stopped at " + operation;
    case step_kind::after_operation:
        return "is stopped after " + operation;
    case step_kind::read:
        return "is stopped before a read" + (call.empty() ? "" : " in " + call);
    case step_kind::write:
        return "is stopped before a write" + (call.empty() ? "" : " in " + call);
    case step_kind::spin:
        return call.empty() ? "spins" : "makes way in " + call;
    case step_kind::clock_read:
        return "is stopped at a look at the clock";
    case step_kind::wait:
        return !call.empty() ? "waits in " + call : std::string("waits for ") + name_of(awaited);
    default:
        return "ends";
    }
}

void append(run_page& page, const std::string& line) {
    std::uint32_t& size = page.result.account_size;
    if (line.size() <= page.account.size() - size)
        size += static_cast<std::uint32_t>(line.copy(page.account.data() + size, line.size()));
}

}  // namespace

// An ended task's name is gone, so a strand is labelled when it gets the turn.
void note_running(run_page& page, const strand* next) noexcept {
    if (page.plan.account_ends_at != 0) {
        std::snprintf(page.result.running.data(), page.result.running.size(), "%.95s",
                      next ? label_of(*next).c_str() : "");
    }
}

void add_to_account(run_page& page, const strand& self, step_kind kind, bool was_forced,
                    const strand* next) noexcept {
    static std::uint64_t last_told = 1;
    static unsigned forced_told = 0;
    const std::uint64_t number = page.result.switches;
    const std::uint64_t last = page.plan.account_ends_at;
    if (number <= last && (number <= first_switches_told || number + last_switches_told > last ||
                           (was_forced && ++forced_told <= most_forced_switches_told))) {
        const backtrace trace = kind == step_kind::end ? backtrace{} : backtrace::of_caller();
        const std::string_view label = page.result.running.data();
        const bool stays = next == &self && kind != step_kind::wait;
        const wait_kind awaited = self.waits_for.load(relaxed);
        run_on_inspector([&] {
            // NOLINTNEXTLINE(bugprone-unhandled-exception-at-new): that ends the run
            static auto& places = *new place_finder;
            const auto [call, place] = places.call_into_baton(trace);
            const std::uint64_t before = std::exchange(last_told, number);
            if (number > before + 1)
                append(page, " \t...\t" + std::to_string(number - before - 1) + " more\t\n");
            append(page, (was_forced ? "*\t" : " \t") + std::string(label) + '\t' +
                             (stays ? "keeps the turn" : action_of(kind, awaited, call)) + '\t' +
                             place + '\n');
        });
    }
    note_running(page, next);
}

}  // namespace baton::detail::explore
