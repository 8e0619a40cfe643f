// Stands in for libnuma.cc in a build without libnuma, where every machine has one node.
#include "numa/machine.h"
#include "numa/memory_policy.h"

namespace baton::detail {

machine read_machine() {
    return {};
}

void prefer_kernel_node(void*, std::size_t, unsigned) noexcept {}

}  // namespace baton::detail
