// The text of the HTML page, which page/embed.py puts together when Baton is built.
#pragma once

namespace baton::tool::report {

extern const char* const page_before_data;
extern const char* const page_after_data;

}  // namespace baton::tool::report
