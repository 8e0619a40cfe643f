// Reads a perf.data file, through the text that `perf script` makes of it.
#pragma once

#include <string>
#include <string_view>

#include "perf/kernel_tally.h"
#include "record/collector.h"

namespace baton::tool {

bool starts_as_perf_data(std::string_view start);

// Throws std::runtime_error, whose text names the file.
profile read_perf_data(const std::string& path);

class perf_script_reader {
public:
    // A line that makes no sense is passed over.
    void add_line(std::string_view line);
    profile finish();

private:
    void add_record(std::string_view fields);

    collector events_;
    kernel_tally kernel_{events_.symbols()};
    std::uint64_t lost_ = 0;
    bool saw_futex_ = false;
};

}  // namespace baton::tool
