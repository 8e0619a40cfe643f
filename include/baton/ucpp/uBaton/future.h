// Future_ISM and Future_ESM.
#pragma once

#include "future_core.h"

// A handle. Its copies share one result, which lasts as long as any of them.
template <class Value>
class Future_ISM : public uBaton::uFutureMembers_<Future_ISM<Value>, Value> {
public:
    struct ServerData {
        virtual ~ServerData() = default;
        virtual bool cancel() = 0;
    };

    Future_ISM() : Future_ISM(nullptr) {}
    // The future owns the data.
    Future_ISM(ServerData* data) : uShared_(uBaton::future_ref::owning(new uCell_(data))) {}

    bool equals(const Future_ISM& other) const { return uShared_.get() == other.uShared_.get(); }

    uBaton::future_ref uShare_() const { return uShared_; }

private:
    class uCell_ final : public uBaton::future_cell<Value> {
    public:
        explicit uCell_(ServerData* data) : data_(data) {}

        ~uCell_() override {
            this->retire();
            delete data_;
        }

    private:
        // The server has a handle of its own, so its answer does not matter.
        bool withdraw_request() override {
            if (data_)
                data_->cancel();
            return true;
        }

        ServerData* data_;
    };

    uBaton::future_ref uShared_;
};

// The result itself, which allocates nothing. Its client keeps it alive.
template <class Value, class ServerData>
class Future_ESM : public uBaton::uFutureMembers_<Future_ESM<Value, ServerData>, Value> {
public:
    Future_ESM() : serverData(), uOwn_(serverData) {}

    uBaton::future_ref uShare_() const { return uBaton::future_ref::borrowing(&uOwn_); }

    ServerData serverData;

private:
    class uCell_ final : public uBaton::future_cell<Value> {
    public:
        explicit uCell_(ServerData& data) : data_(data) {}
        ~uCell_() override { this->retire(); }

    private:
        // Data without the member is enough for a future that is never cancelled.
        template <class Data>
        static auto ask(Data& data, int) -> decltype(bool(data.cancel())) {
            return data.cancel();
        }

        static bool ask(ServerData&, long) { return false; }

        bool withdraw_request() override { return ask(data_, 0); }

        ServerData& data_;
    };

    mutable uCell_ uOwn_;
};
