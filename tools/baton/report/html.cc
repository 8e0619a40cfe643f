// The page is the same for every profile, but for one block of JSON that its script reads.
#include "profile/recording.h"
#include "report/json.h"
#include "report/page.h"
#include "report/reports.h"
#include "report/summary.h"

namespace baton::tool {

std::string to_html(const profile& recorded) {
    using namespace report;
    json_document data("baton-page", 1);
    data.add("command", command_text(recorded));
    data.add("ending", ending_text(recorded));
    data.add("notes", json_array(coverage_notes(recorded)));
    data.add("frames", json_array(recorded.frames, frame_text));
    data.add("figures", json_array(recorded.sites, [](const wait_site& site) {
                 return json_object({{"median", wait_quantile(site, 0.5)},
                                     {"p99", wait_quantile(site, 0.99)},
                                     {"spin", spin_time(site)},
                                     {"estimated", is_estimated(site)}});
             }));
    data.add_text("recording", to_recording(recorded));

    // Only "<" can end a script element or change how it is read, and JSON has it only in strings.
    std::string page = page_before_data;
    for (const char letter : data.text()) {
        if (letter == '<')
            page += "\\u003c";
        else
            page += letter;
    }
    return page + page_after_data;
}

}  // namespace baton::tool
