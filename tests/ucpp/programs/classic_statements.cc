// flags: -std=c++0x
// Spellings that earlier versions of μC++ accepted.
#include <cstdio>

_Event Alarm {
  public:
    Alarm() : uBaseEvent("ring") {}
};

_Event Chime {
  public:
    static const double pitch = 0.5;
    void defaultResume() const;
};

const double Chime::pitch;
void Chime::defaultResume() const { std::printf("const handler %.1f\n", pitch); }

class Clock;
_Monitor Log;

// A public and a private overload need not agree.
_Cormonitor Log {
    int lines;
    void print(const char *text, int number) { std::printf("%s %d\n", text, number); }
    void main() { for (;;) { print("line", ++lines); suspend(); } }
  public:
    Log() : lines(0) {}
    void print();
    _Nomutex int count() const;
};

void Log::print() { resume(); }
_Nomutex int Log::count() const { return lines; }

_Task Clock {
    _Mutex void main() {
        try { _Enable { for (;;) yield(); } }
        _CatchResume(Alarm &) { std::puts("wrong"); }
        catch (Alarm &alarm) { std::puts(alarm.message()); }
    }
};

_Task Checker {
    _Mutex void main();
};

_Mutex void Checker::main() {
    int checks = 0;
    assert(++checks)
    if (checks == 0) assert(!++checks) else assert(++checks)
    _Accept(~Checker) assert(++checks)
#define NDEBUG
#include <cassert>
    assert(++checks)
    std::printf("%d checks\n", checks);
}

// Its destructor is what tells main to end.
_Task Server {
    uCondition work;
    bool blocks;
    void main() {
        { _Accept(call) _Else }
        { _Enable }
        _Accept(call) or _Timeout(uDuration(0));
        work.wait();
        std::puts("main ends");
    }
  public:
    Server(bool blocks) : blocks(blocks) {}
    ~Server() {
        if (blocks) work.signalBlock(); else work.signal();
        std::puts("destructor ends");
    }
    void call() {}
};

// A nonlocal exception reaches a handler that is still running for the one before.
_Coroutine Listener {
    int depth;
    void main() {
        try { _Enable { for (;;) suspend(); } }
        _CatchResume(Alarm &) { std::printf("depth %d\n", ++depth); suspend(); --depth; }
    }
  public:
    Listener() : depth(0) { resume(); }
    void ring() { _Resume Alarm() _At *this; resume(); }
};

void answer(Alarm &) { std::puts("function as handler"); }

void uMain::main() {
    Log log;
    log.print();
    int count = log.count();
    try { _Resume Alarm(); } _CatchResume(Alarm &)(int &count) { count += 1; }
    try <Alarm, answer> { _Resume Alarm(); }
    std::printf("%d %d\n", count, this == &uThisTask());
    _Resume Chime();
    uTime start = uThisProcessor().getClock().getTime();
    std::printf("%d\n", start <= uClock::currTime());
    { Checker checker; }
    { Server early(true); }
    { Server late(false); yield(); }
    { Listener listener; listener.ring(); listener.ring(); }
    Clock clock;
    _Throw Alarm() _At clock;
}
