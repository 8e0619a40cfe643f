// Every call of libnuma.
//
// Most of its functions report a failure on standard error, through numa_error() and numa_warn(),
// which are the program's to replace. So this file keeps to the bare system calls, which are silent
// and do not allocate, and to queries whose files it has found readable.
#include <numa.h>
#include <numaif.h>
#include <unistd.h>

#include <array>
#include <climits>
#include <memory>

#include "base/errno_guard.h"
#include "base/errors.h"
#include "numa/machine.h"
#include "numa/memory_policy.h"

// libnuma's constructor, which does nothing the second time. Only the static library exports it.
extern "C" [[gnu::weak]] void numa_init();

namespace baton::detail {
namespace {

// In a static link libnuma's constructor runs after ours, and until then its queries call exit().
bool libnuma_is_usable() {
    if (!numa_all_nodes_ptr && numa_init)
        numa_init();
    return numa_all_nodes_ptr && numa_available() != -1;
}

bool is_readable(unsigned number, const char* file) {
    return access(message("/sys/devices/system/node/node%u/%s", number, file).c_str(), R_OK) == 0;
}

cpu_mask cpus_of(unsigned number) {
    const std::unique_ptr<bitmask, void (*)(bitmask*)> bits(numa_allocate_cpumask(),
                                                            numa_bitmask_free);
    cpu_mask cpus;
    if (numa_node_to_cpus(static_cast<int>(number), bits.get()) != 0)
        return cpus;
    for (unsigned cpu = 0; cpu < bits->size; ++cpu) {
        if (numa_bitmask_isbitset(bits.get(), cpu))
            cpus.add(cpu);
    }
    return cpus;
}

// Without cpusets in the kernel, numa_all_nodes_ptr has the nodes without memory too.
bool has_memory(unsigned number) {
    return numa_bitmask_isbitset(numa_all_nodes_ptr, number) &&
           numa_node_size64(static_cast<int>(number), nullptr) > 0;
}

}  // namespace

machine read_machine() {
    const errno_guard keep;
    if (!libnuma_is_usable() || numa_bitmask_weight(numa_nodes_ptr) < 2)
        return {};
    machine found{.nodes{}, .allowed_cpus = cpu_mask::of_this_thread()};
    for (unsigned number = 0; number <= static_cast<unsigned>(numa_max_node()); ++number) {
        if (!numa_bitmask_isbitset(numa_nodes_ptr, number))
            continue;
        if (!is_readable(number, "cpumap") || !is_readable(number, "distance"))
            return {};
        found.nodes.push_back({number, cpus_of(number), has_memory(number)});
    }
    for (machine_node& from : found.nodes) {
        for (const machine_node& to : found.nodes) {
            from.distances.push_back(static_cast<unsigned>(
                numa_distance(static_cast<int>(from.number), static_cast<int>(to.number))));
        }
    }
    return found;
}

void prefer_kernel_node(void* start, std::size_t bytes, unsigned number) noexcept {
    // The most that Linux can be configured for.
    constexpr unsigned most_numbers = 1024;
    constexpr unsigned word_bits = sizeof(unsigned long) * CHAR_BIT;
    const errno_guard keep;
    // A range's policy would override the thread's, which is what numactl sets.
    int policy = MPOL_DEFAULT;
    if (number >= most_numbers || get_mempolicy(&policy, nullptr, 0, nullptr, 0) != 0 ||
        policy != MPOL_DEFAULT)
        return;
    std::array<unsigned long, most_numbers / word_bits> nodes{};
    nodes[number / word_bits] = 1UL << number % word_bits;
    // The kernel reads one bit fewer than it is told.
    mbind(start, bytes, MPOL_PREFERRED, nodes.data(), most_numbers + 1, 0);
}

}  // namespace baton::detail
