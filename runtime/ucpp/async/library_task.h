#pragma once

#include <baton/ucpp/uBaton/job.h>
#include <baton/ucpp/uC++.h>

#include <memory>
#include <utility>

namespace baton::detail::ucpp {

// A _Task that runs one job, written as baton++ would translate it.
class library_task final : public uBaseTask, public virtual uBaton::uLevel_<uBaton::uMutexObject_> {
public:
    library_task(uCluster& cluster, const char* name, std::unique_ptr<uBaton::job> work)
        : uBaseTask(cluster), name_(name), work_(std::move(work)) {}

    ~library_task() noexcept(false) override { const uBaton::destructor_body body(this); }

    // What the behaviour that it is running was sent, if it is running one.
    class envelope* receiving = nullptr;

private:
    void main() override { work_->run(); }
    const char* uTypeName_() const override { return name_; }

    const char* name_;
    std::unique_ptr<uBaton::job> work_;
    uBaton::last_member end_{this};
};

template <class Function>
std::unique_ptr<uBaton::job> make_job(Function function) {
    return std::make_unique<uBaton::function_job<Function>>(std::move(function));
}

}  // namespace baton::detail::ucpp
