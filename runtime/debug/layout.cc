#include "debug/layout.h"

#include <cstddef>
#include <cstdint>

#include "base/wait_names.h"
#include "sanitizers/switch.h"
#include "sched/carrier.h"
#include "sched/strand.h"

// The records are not standard-layout only because of their base, which compilers lay out as usual.
#pragma GCC diagnostic ignored "-Winvalid-offsetof"

namespace baton::detail {

const layout_entry baton_debug_layout[] = {
    {"newest_block", &newest_record_block, 0},
    {"wait_names", wait_names.data(), wait_names.size()},
    {"contexts_are_indirect", &baton_contexts_are_described, 0},
    {"records_in_block", nullptr, record_block::size},
    {"record_size", nullptr, sizeof(strand)},
    {"older_block", nullptr, offsetof(record_block, older)},
    {"first_number", nullptr, offsetof(record_block, first_number)},
    {"is_live", nullptr, offsetof(strand, is_live)},
    {"runtime", nullptr, offsetof(strand, runtime)},
    {"started", nullptr, offsetof(strand, started)},
    {"is_stopped", nullptr, offsetof(strand, is_stopped)},
    {"ticket", nullptr, offsetof(strand, ticket)},
    {"context", nullptr, offsetof(strand, context)},
    {"name", nullptr, offsetof(strand, name)},
    {"alias", nullptr, offsetof(strand, alias)},
    {"waits_for", nullptr, offsetof(strand, waits_for)},
    {"waits_on", nullptr, offsetof(strand, waits_on)},
    {"host", nullptr, offsetof(strand, host)},
    {"thread_id", nullptr, offsetof(carrier, thread_id)},
    {nullptr, nullptr, 0},
};

}  // namespace baton::detail
