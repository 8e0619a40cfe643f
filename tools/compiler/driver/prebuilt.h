// Courses hand out objects that u++ compiled. They call μC++'s own kernel, so they cannot link.
#pragma once

#include "words.h"

namespace baton::compiler::driver {

// After a failed link, names each of these files that is such an object, or an archive of them.
void explain_prebuilt_objects(const words& linker_inputs);

}  // namespace baton::compiler::driver
