// flags: -std=c++14
// Resumption, binding, nonlocal exceptions and cancellation, at their edges.
#include <cstdio>
#include <cstring>
#include <functional>

_Exception Alpha {
  public:
    int count = 0;
};
_Exception Beta : public Alpha {};

template <class T> _Exception Carrying {
  public:
    T value;
    Carrying(T value) : uBaseException("carried"), value(value) {}
    Carrying(const Carrying &other) : value(other.value) {}
};

_Exception Ignorable {
  public:
    void defaultResume() override { std::printf(" ignored"); }
};

struct Noisy {
    const char *name;
    ~Noisy() { std::printf(" ~%s", name); }
};

struct Source {
    void raise();
    static void raiseUnbound();
    void raiseInLambda() { [&] { _Throw Carrying<int>(3); }(); }
};

void Source::raise() { _Throw Beta(); }
void Source::raiseUnbound() { [] { _Throw Beta(); }(); }

_Coroutine Body {
    std::function<void(Body &)> action;
    void main() { action(*this); }
  public:
    Body(std::function<void(Body &)> action) : action(action) {}
    void go() { resume(); }
    void pause() { suspend(); }
};

_Task Spinner {
    void main() {
        Noisy noisy{"spinner"};
        started = true;
        for (;;) yield();
    }
  public:
    volatile bool started = false;
};

static int pick(bool valid) { return valid ? 1 : _Throw Alpha(); }

static void rule(const char *text) { std::printf(": %s\n", text); }

int main() {
    try {
        try { _Resume Alpha(); } catch (Alpha &) { std::printf(" inner"); }
    } _CatchResume(Alpha &unused) { std::printf(" outer"); }
    try { _Resume Beta(); }
    _CatchResume(Beta &) { std::printf(" resumed"); _Throw; }
    catch (Beta &) { std::printf(" caught"); }
    _Resume Ignorable();
    rule("which handler");

    try {
        try {
            _Resume Alpha();
        } _CatchResume(Alpha &ping) {
            std::printf(" ping");
            if (ping.count < 2) _Resume;
        }
    } _CatchResume(Alpha &pong) {
        std::printf(" pong");
        pong.count += 1;
        _ResumeTop pong;
    }
    rule("_Resume skips its own handler and _ResumeTop does not");

    try {
        try { _Throw Beta(); }
        _CatchResume(...) { std::printf(" wrong"); }
        catch (Alpha &) { _Resume; std::printf(" back"); }
    } _CatchResume(Beta &) { std::printf(" reresumed"); }
    rule("a catch clause is outside its block's resumption handlers");

    Source one, two, *chosen = &one;
    for (int round = 0; round < 4; round++) {
        try {
            try {
                chosen = &two;
                if (round == 0) two.raise();
                if (round == 1) one.raise();
                if (round == 2) Source::raiseUnbound();
                one.raiseInLambda();
            } catch (one.Carrying<int> &carried) {
                std::printf(" %s%d", carried.message(), carried.value);
            } catch (one.Beta &) {
                std::printf(" one");
                continue;
            } catch (const (*chosen).Alpha &) {
                std::printf(" two");
            }
        } catch (Alpha &) { std::printf(" nobody"); }
    }
    rule("bound handlers");

    try {
        outer: for (;;) {
            try { for (;;) break outer; } _Finally { std::printf(" finally"); }
        }
        try { pick(false); } _Finally { for (;;) break; std::printf(" again"); }
    } catch (Alpha &) { std::printf(" thrown"); }
    rule("_Finally");

    {
        Body inner([](Body &) { _Resume Beta(); });
        Body middle([&](Body &) { inner.go(); });
        middle.setName("middle");
        try {
            try { middle.go(); }
            catch (uBaseCoroutine::UnhandledException &news) {
                std::printf(" %u from %s", news.unhandled(), news.sourceName());
                news.triggerCause();
            }
        } _CatchResume(Beta &) { std::printf(" resumed again"); }
    }
    rule("an unhandled exception is passed on");

    {
        Body target([](Body &self) {
            try {
                _Enable<Beta> { self.pause(); }
                std::printf(" polled %d", uEHM::poll());
                _Enable;
            } _CatchResume(Alpha &alpha) {
                std::printf(" got %d from %s", alpha.count, alpha.sourceName());
                self.pause();
            }
        });
        target.go();
        Alpha alpha;
        Beta beta;
        beta.count = 2;
        _Resume alpha _At target;
        _Resume static_cast<Alpha &>(beta) _At *&target;
        while (target.getState() != uBaseCoroutine::Halt) target.go();
    }
    rule("nonlocal exceptions keep their type");

    {
        Body stubborn([](Body &self) {
            Noisy noisy{"outer"};
            try {
                try { _Throw Alpha(); } catch (Alpha &) { self.pause(); }
            } catch (...) { std::printf(" any"); }
            std::printf(" not reached");
        });
        stubborn.go();
        std::printf(" %d", std::current_exception() == nullptr);
        Body unstarted([](Body &) { std::printf(" not reached"); });
        unstarted.cancel();
        unstarted.go();
    }
    {
        Spinner spinner;
        while (!spinner.started) uThisTask().yield();
        spinner.cancel();
    }
    rule("a cancellation cannot be caught");
}
