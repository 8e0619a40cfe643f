#include "journal.h"

#include <iomanip>
#include <iostream>

void Journal::main() {
    for (unsigned number = 1;; number += 1) {
        std::cout << std::setw(4) << number << "  " << event << std::endl;
        suspend();
    }
}

void Journal::record(const char *who, unsigned id, const std::string &what) {
    event = std::string(who) + ' ' + std::to_string(id) + ' ' + what;
    resume();
}
