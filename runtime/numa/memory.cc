#include "numa/memory.h"

#include <sys/mman.h>

#include "base/errno_guard.h"
#include "numa/memory_policy.h"
#include "numa/node_map.h"
#include "numa/topology.h"

namespace baton::detail {

void* map_on_numa_node(std::size_t bytes, unsigned node) noexcept {
    const errno_guard keep;
    void* memory = mmap(nullptr, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (memory == MAP_FAILED)
        return nullptr;
    prefer_numa_node(memory, bytes, node);
    return memory;
}

void prefer_numa_node(void* start, std::size_t bytes, unsigned node) noexcept {
    const node_map* nodes = numa_nodes();
    if (!nodes || node >= nodes->size())
        return;
    if (const std::optional<unsigned> number = nodes->memory(node))
        prefer_kernel_node(start, bytes, *number);
}

}  // namespace baton::detail
