#pragma once

#include <utility>

#include "base.h"

namespace uBaton {

// Work for one of the library's tasks. Unlike a std::function, it need not be copyable.
class job : pinned_ {
public:
    virtual ~job() = default;
    virtual void run() = 0;

    job* next = nullptr;
    job* previous = nullptr;
};

template <class Function>
class function_job final : public job {
public:
    explicit function_job(Function function) : function_(std::move(function)) {}
    void run() override { function_(); }

private:
    Function function_;
};

}  // namespace uBaton
