// The errors of arrays and lists.
#include <baton/ucpp/uBaton/array.h>
#include <baton/ucpp/uBaton/lists.h>

#include <stdexcept>

#include "ucpp/program.h"
#include "ucpp/task.h"

namespace ucpp = baton::detail::ucpp;

// Programs print this text, so it is μC++'s.
void uBaton::reject_subscript(const void* array, std::ptrdiff_t index, std::size_t size) {
    const baton::detail::message text("uArray %p bad subscript %td outside dimension range 0..%td.",
                                      array, index, static_cast<std::ptrdiff_t>(size) - 1);
    throw std::out_of_range(text.c_str());
}

void uBaton::reject_node(const char* operation, const char* problem) {
    ucpp::fail("%s tried to %s a node that %s\n  a node is on one list at a time; see listed()",
               ucpp::describe_caller().c_str(), operation, problem);
}
