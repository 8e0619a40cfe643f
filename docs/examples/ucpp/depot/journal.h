#pragma once

#include <string>

// Numbers the events. Its main keeps the count, and its mutual exclusion keeps lines whole.
_Cormonitor Journal {
    std::string event;
    void main();

  public:
    void record(const char *who, unsigned id, const std::string &what);
};
