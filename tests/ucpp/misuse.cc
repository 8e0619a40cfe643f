// Each case, chosen by its name on the command line, does one thing that ends the program.
#include <cstdio>
#include <cstring>
#include <functional>
#include <map>
#include <string>
#include <uBarrier.h>
#include <uSemaphore.h>

_Exception Lost {
  public:
    Lost() : uBaseException("in the woods") {}
};

_Task Clerk {
    std::function<void()> action;
    void main() { action(); }
  public:
    Clerk(std::function<void()> action) : action(action) {}
    void call() {}
    _Nomutex void acceptFromOutside() { _Accept(call); }
};

_Coroutine Parser {
    std::function<void(Parser &)> action;
    void main() { action(*this); }
  public:
    Parser(std::function<void(Parser &)> action) : action(action) {}
    void go() { resume(); }
    void pause() { suspend(); }
};

_Monitor Desk {
  public:
    uCondition bench;
    void inside(std::function<void()> action) { action(); }
};

_Task Server {
    void main() { _Accept(~Server); }
  public:
    ~Server() { std::puts("server closed"); }
};

_Task Forever {
    void main() { for (;;) _Accept(call); }
  public:
    void call() {}
};

Desk desk;

static int dig(int depth) {
    volatile char spoil[512] = {1};
    return depth < 0 ? 0 : dig(depth + 1) + spoil[0];
}

static void settle() { uThisTask().yield(5); }

int main(int, char *argv[]) {
    uOwnerLock owner;
    const std::map<std::string, std::function<void()>> cases = {
        {"resume_ended", [] { Parser p([](Parser &) {}); p.go(); p.go(); }},
        {"suspend_unresumed", [] { Parser p([](Parser &) {}); p.pause(); }},
        {"share_coroutine", [] {
            Parser p([](Parser &) { settle(); });
            Clerk a([&] { p.go(); }), b([&] { p.go(); });
        }},
        {"suspend_in_monitor", [] {
            Desk other;
            Parser p([](Parser &self) { desk.inside([&] { self.pause(); }); });
            other.inside([&] { p.go(); });
        }},
        {"accept_outside", [] { Clerk c(settle); c.acceptFromOutside(); }},
        {"signal_outside", [] {
            Clerk c([] { desk.inside([] { desk.bench.wait(); }); });
            settle();
            desk.bench.signal();
        }},
        {"empty_front", [] { desk.bench.front(); }},
        {"delete_from_inside", [] { Desk *d = new Desk; d->inside([&] { delete d; }); }},
        {"release_unheld", [&] { owner.acquire(); Clerk c([&] { owner.release(); }); }},
        {"wait_unheld", [&] { uCondLock().wait(owner); }},
        {"spin_twice", [] { uSpinLock s; s.acquire(); s.acquire(); }},
        {"negative_semaphore", [] { uSemaphore s(-1); }},
        {"reset_barrier", [] { uBarrier b(2); Clerk c([&] { b.block(); }); settle(); b.reset(3); }},
        {"bare_resume", [] { _Resume; }},
        {"unhandled", [] { _Resume Lost(); }},
        {"unhandled_in_task", [] { Clerk c([] { _Throw Lost(); }); }},
        {"own_terminate", [] {
            { Clerk c([] { std::set_terminate([] { _Exit(9); }); }); }
            std::set_terminate([] { std::fputs("own handler", stderr); std::fflush(stdout); _Exit(7); });
            throw 1;
        }},
        {"undeleted", [] { new Clerk([] {}); }},
        {"task_overflow", [] { std::fflush(stdout); Clerk c([] { dig(0); }); }},
        {"coroutine_overflow", [] { std::fflush(stdout); Parser p([](Parser &) { dig(0); }); p.go(); }},
        {"main_overflow", [] { std::fflush(stdout); dig(0); }},
        {"slow_exit", [] {
            atexit([] { usleep(20000); });
            { Clerk leaving([] { exit(4); }), other([] { usleep(1000); }); }
            std::puts("went past a live task");
        }},
        {"cancel_main", [] {
            atexit([] { uThisTask().yield(); std::fputs("polled", stderr); });
            uThisTask().cancel();
            uEHM::poll();
            std::puts("not cancelled");
        }},
        {"exit", [] {
            static Server server;
            static Forever forever;
            static uSemaphore shut(0);
            Clerk outside([] { shut.P(); });
            Clerk waiting([] { desk.inside([] { desk.bench.wait(); }); });
            settle();
            Clerk leaving([] { desk.inside([] { exit(3); }); });
        }},
    };
    std::puts("before");
    cases.at(argv[1])();
}
