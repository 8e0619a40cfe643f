#include <iostream>
#include <sstream>

#include "ucpp/async/actor.h"
#include "ucpp/program.h"
#include "ucpp/task.h"

namespace ucpp = baton::detail::ucpp;
using uBaton::uMessages_;

// Constant, so that a global's constructor may send them.
constinit uMessages_::StartMsg uMessages_::startMsg;
constinit uMessages_::StopMsg uMessages_::stopMsg;
constinit uMessages_::UnhandledMsg uMessages_::unhandledMsg;

uMessages_::Message::~Message() = default;

uActor* uMessages_::uSender_::operator()() const {
    const ucpp::envelope* current = ucpp::envelope::current();
    const bool is_being_received = current && current->message && &current->message->sender == this;
    return is_being_received ? current->sender : actor_access::sender(*this);
}

void uMessages_::TraceMsg::uAddHop_(uActor& actor) {
    uCursor_ = uHops_.size();
    uHops_.push_back(&actor);
}

// Going along the trace adds no hop, and keeps the sender.
void uMessages_::TraceMsg::uSendTo_(std::size_t hop) {
    if (uHops_.empty())
        ucpp::fail("%s returned a TraceMsg that was never sent", ucpp::describe_caller().c_str());
    uCursor_ = hop;
    uHops_[hop]->forward(static_cast<Message&>(*this));
}

void uMessages_::TraceMsg::erase() {
    if (!uHops_.empty())
        uHops_ = {uHops_[std::exchange(uCursor_, 0)]};
}

void uMessages_::TraceMsg::reset() {
    if (!uHops_.empty())
        uHops_.resize(uCursor_ + 1);
}

bool uMessages_::TraceMsg::Return() {
    if (uCursor_ == 0)
        return false;
    uSendTo_(uCursor_ - 1);
    return true;
}

void uMessages_::TraceMsg::retSender() {
    uSendTo_(0);
}

void uMessages_::TraceMsg::resume() {
    uSendTo_(uHops_.size() - 1);
}

void uMessages_::TraceMsg::print() const {
    std::ostringstream text;
    text << "message " << this;
    if (!uHops_.empty()) {
        text << " source:" << &uHops_.back() << " cursor (node:" << &uHops_[uCursor_]
             << ", actor:" << uHops_[uCursor_] << ")\n  trace";
        for (std::size_t left = uCursor_ + 1; left != 0; --left)
            text << ' ' << uHops_[left - 1];
    }
    std::cout << text.str() << std::endl;
}
