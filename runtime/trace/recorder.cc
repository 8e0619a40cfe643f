#include "trace/recorder.h"

#include <fcntl.h>
#include <pthread.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include <charconv>
#include <cstdlib>
#include <cstring>
#include <utility>

#include "base/errno_guard.h"
#include "base/errors.h"
#include "base/housekeeping.h"
#include "base/probes.h"
#include "debug/backtrace.h"
#include "sanitizers/tools.h"
#include "sched/carrier.h"
#include "sched/stack_pool.h"
#include "sched/strand.h"
#include "trace/holders.h"
#include "trace/ledger.h"
#include "trace/modules.h"
#include "trace/origins.h"
#include "trace/ring.h"
#include "trace/wait_timer.h"

namespace baton::detail {

constinit atomic<bool> is_profiled;

namespace trace {
namespace {

// Null if events go to the probe.
ring* shared_ring = nullptr;
event_header own_header;

// The tracer reads the event through its address, which must be in a register for that.
#pragma push_macro("STAP_SDT_ARG_CONSTRAINT")
#undef STAP_SDT_ARG_CONSTRAINT
#define STAP_SDT_ARG_CONSTRAINT r
[[gnu::noinline]] void fire_probe(const event& whole) noexcept {
    asm volatile("" : : "r"(&whole) : "memory");
    BATON_PROBE(record, &whole, sizeof whole);
}
#pragma pop_macro("STAP_SDT_ARG_CONSTRAINT")

ring* open_ring(const char* setting) noexcept {
    std::uint64_t key = 0;
    const char* rest = std::from_chars(setting, setting + std::strlen(setting), key).ptr;
    struct stat facts {};
    if (*rest != ':' || stat(rest + 1, &facts) != 0 || facts.st_size != sizeof(ring))
        return nullptr;
    const int file = open(rest + 1, O_RDWR | O_CLOEXEC);
    if (file < 0)
        return nullptr;
    void* memory = mmap(nullptr, sizeof(ring), PROT_READ | PROT_WRITE, MAP_SHARED, file, 0);
    close(file);
    if (memory == MAP_FAILED)
        return nullptr;
    if (static_cast<ring*>(memory)->key == key)
        return static_cast<ring*>(memory);
    munmap(memory, sizeof(ring));
    return nullptr;
}

void begin_image() noexcept {
    own_header.process = static_cast<std::uint32_t>(getpid());
    own_header.image = static_cast<std::uint64_t>(clock());
    forget_modules();
}

void go_on_in_child() noexcept {
    begin_image();
    forget_waiters();
}

bool connect() noexcept {
    const char* setting = secure_getenv(profile_variable);
    if (!setting || !*setting)
        return false;
    const errno_guard keep;
    const housekeeping own_storage;
    if (std::strcmp(setting, to_probe) != 0 && !(shared_ring = open_ring(setting))) {
        warn("this process is not profiled: %s does not lead to a running `baton prof`",
             profile_variable);
        return false;
    }
    begin_image();
    pthread_atfork(nullptr, nullptr, go_on_in_child);
    open_origins();
    announce_all_modules();
    advance_coarse_clock();
    require_on(tool::profiler);
    is_profiled.store(true, relaxed);
    return true;
}

// Before the program's globals, which may be locks.
[[gnu::constructor(101)]] void start_before_globals() {
    start_recording();
}

template <std::size_t Size>
void append(std::array<char, Size>& text, std::string_view more) noexcept {
    const std::size_t used = strnlen(text.data(), Size);
    more.copy(text.data() + used, Size - used);
}

template <std::size_t Size>
void append(std::array<char, Size>& text, long number) noexcept {
    std::to_chars(text.data() + strnlen(text.data(), Size), text.data() + Size, number);
}

void write_label(event& about, const strand& who) noexcept {
    if (!who.is_task()) {
        append(about.task, who.host->thread_id == getpid() ? "main thread" : "plain thread");
    } else if (const char* name = who.shown_name()) {
        append(about.task, name);
    } else if (who.site.file) {
        const char* slash = std::strrchr(who.site.file, '/');
        append(about.task, "task from ");
        append(about.task, slash ? slash + 1 : who.site.file);
        append(about.task, ":");
        append(about.task, who.site.line);
    } else {
        append(about.task, "unnamed task");
    }
}

bool is_short_of_stack(const strand& self) noexcept {
    const auto is_near = [](const std::byte* bottom) {
        constexpr std::uintptr_t needed = 8 << 10;
        return reinterpret_cast<std::uintptr_t>(__builtin_frame_address(0)) -
                   reinterpret_cast<std::uintptr_t>(bottom) <
               needed;
    };
    return (self.own_stack && is_near(self.own_stack->bottom)) ||
           (self.coroutine && is_near(self.coroutine->own_stack->bottom)) ||
           (self.layer && is_near(self.layer->stack_bottom()));
}

}  // namespace

bool start_recording() noexcept {
    static const bool is_connected = connect();
    return is_connected;
}

bool records_for_perf() noexcept {
    return !shared_ring;
}

event event_of(event_type type, const strand& who, instant end, instant length,
               double weight) noexcept {
    const sanitizers::on_behalf_of_nobody unseen;
    event made;
    made.header.type = type;
    made.end = static_cast<std::uint64_t>(end);
    made.length = static_cast<std::uint64_t>(length);
    made.weight = weight;
    made.strand = reinterpret_cast<std::uintptr_t>(&who);
    made.thread = static_cast<std::uint32_t>(who.host->thread_id);
    write_label(made, who);
    return made;
}

bool send(event& whole) noexcept {
    const sanitizers::on_behalf_of_nobody unseen;
    whole.header.process = own_header.process;
    whole.header.image = own_header.image;
    if (shared_ring)
        return shared_ring->push(whole);
    fire_probe(whole);
    return true;
}

void find_callers(std::uint64_t* frames, std::size_t size) noexcept {
    const strand& self = current_strand();
    ledger* books = self.host->books;
    if (!books || is_short_of_stack(self) || std::exchange(books->is_unwinding, true))
        return;
    const errno_guard keep;
    const housekeeping own_storage;
    const sanitizers::on_behalf_of_nobody unseen;
    const backtrace found = backtrace::of_caller();
    std::copy_n(found.frames.begin(), std::min(size, found.frames.size()), frames);
    announce_modules_at({frames, size});
    books->is_unwinding = false;
}

void send_with_stack(event& begun, const char* kind, const void* object) noexcept {
    const sanitizers::on_behalf_of_nobody unseen;
    append(begun.kind, kind);
    begun.object = reinterpret_cast<std::uintptr_t>(object);
    add_origin(begun);
    announce_modules_at({&begun.object, 1});
    announce_modules_at(begun.made);
    find_callers(begun.frames.data(), begun.frames.size());
    send(begun);
}

}  // namespace trace
}  // namespace baton::detail
