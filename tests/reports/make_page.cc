// Turns the recording on standard input into a page, for page_test.py.
#include <iostream>
#include <sstream>

#include "profile/recording.h"
#include "report/reports.h"

int main() {
    std::ostringstream recording;
    recording << std::cin.rdbuf();
    std::cout << baton::tool::to_html(baton::tool::from_recording(recording.str()));
}
