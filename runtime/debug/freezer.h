// Holds up every strand that is about to run or to wake another. A stack can be read only while
// nobody runs on it:
//
//   a strand that goes on              the reader
//     clears its saved context           attaches the freezer
//     (compiler fence)                   heavy_fence()
//     calls the observer, if any         reads the saved contexts
//
// Either the reader finds no context, or the strand finds the freezer and waits there, before it
// has touched its stack.
//
// A strand that is held up may have a lock that the reader needs, such as the unwinder's. So the
// strands break free when the reader has made no progress for a second.
#pragma once

namespace baton::detail {

// One at a time: only the inspector makes them, if there is an inspector.
class freeze {
public:
    // If nothing can run anyway, the hooks are left dormant.
    explicit freeze(bool is_still = false) noexcept;
    freeze(const freeze&) = delete;
    freeze& operator=(const freeze&) = delete;
    ~freeze();

    // Counts as progress. Once it is false, no stack may be read.
    static bool still_holds() noexcept;
};

}  // namespace baton::detail
