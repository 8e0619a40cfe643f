// flags: -std=c++11 -pedantic
// Every form of class starts after its last constructor and ends before its first destructor.
#include <cstdio>
#include <vector>

// A task that started too early would run during this.
static void dawdle() { uThisTask().yield(3); }

_Task Logged {
    void main() { std::printf("  runs with %d\n", value); }
  protected:
    int value;
  public:
    explicit Logged(int value = -1) : value(value) { dawdle(); }
};

_Task Inheriting : public Logged {
    int doubled = (dawdle(), value *= 2);
  public:
    using Logged::Logged;
};

_Task Implicit : public Inheriting {
    int added = (dawdle(), value += 100);
};

_Task Delegating : public Logged {
  public:
    Delegating() : Logged(1) {}
    Delegating(int a, int b) : Logged(a + b) {}
    Delegating(const char *text) : Logged(text ? 5 : 6) {}
    Delegating(std::vector<int> list) : Logged(int(list.size())) {}
    Delegating(char) : Delegating() { dawdle(); value += 10; }
    Delegating(long) : Delegating(0, 0) { dawdle(); value += 20; }
    Delegating(float) : Delegating("") { dawdle(); value += 30; }
    Delegating(double given) : Delegating{int(given), 1} { dawdle(); value += 40; }
    Delegating(short);
    Delegating(bool);
    template <class... Rest> Delegating(void *, void *, Rest... rest) : Delegating(rest...) {
        dawdle();
        value += 70;
    }
};

Delegating::Delegating(short) : Delegating() { dawdle(); value += 50; }
Delegating::Delegating(bool) : Delegating('c') { dawdle(); value += 60; }

template <int Depth> _Task Chain : public Chain<Depth - 1> {
  public:
    Chain() : Chain<Depth - 1>() { dawdle(); this->value += Depth; }
};

template <> _Task Chain<0> : public Logged {
  public:
    Chain() : Logged(0) {}
};

struct Plain { int value = 7; };

// The base may or may not be a task.
template <class Base> _Task Mixin : public Base {
    void main() {
        yield();
        std::printf("  %s has %d\n", getName(), this->value);
    }
};

struct Interface {
    virtual int ask() = 0;
    virtual ~Interface() {}
};

_Task Implementation : public Interface {
    void main() override;
  public:
    int ask() override { return 42; }
    ~Implementation() override;
};

void Implementation::main() {
    _Accept(ask);
    _Accept(~Implementation) dawdle();
    std::puts("  main ends");
}

Implementation::~Implementation() { std::puts("  destructor"); }

_Task Abstract {
    virtual void main() = 0;
  public:
    virtual ~Abstract();
};

Abstract::~Abstract() = default;

_Task Concrete final : private Abstract {
    void main() override { std::puts("  concrete"); }
};

_Task Copied {
    int number;
    void main() { std::printf("  copy %d\n", number); }
  public:
    Copied() try : number(1) {} catch (...) {}
    Copied(const Copied &other) : number(other.number + 1) {}
};

namespace outer { inline namespace inner {
template <class T> _Monitor Box {
  public:
    T held = T();
  public:
    _Monitor Lid { public: int lift(); };
    bool guarded() const;
    _Nomutex bool guarded(int) const;
    explicit operator bool() const;
    void hold(uLock &entered, uLock &done) { entered.release(); done.acquire(); }
    static int count();
};
template <class T> _Monitor Box<T *> {
  public:
    _Nomutex bool guarded() const;
    void hold(uLock &entered, uLock &done) { entered.release(); done.acquire(); }
};
} }

using namespace outer;
template <class U> bool Box<U>::guarded() const try { return true; } catch (...) { return false; }
template <class U> bool Box<U>::guarded(int) const { return true; }
template <class U> bool Box<U *>::guarded() const { return true; }
template <class U> Box<U>::operator bool() const { return true; }
template <class U> int Box<U>::Lid::lift() { return 3; }
template <class U> int Box<U>::count() { return 4; }
template _Monitor outer::Box<int>;

// Whether a call has to wait while another task is inside.
template <class Monitor, class Call> bool excludes(Call call) {
    struct Shared { Monitor box; uLock entered{0}, done{0}; bool called = false; } shared;
    _Task Holder {
        Shared &shared;
        void main() { shared.box.hold(shared.entered, shared.done); }
      public:
        Holder(Shared &shared, int) : shared(shared) {}
        Holder(Shared &shared) : Holder(shared, 0) {}
    } holder(shared);
    shared.entered.acquire();
    _Task Caller {
        Shared &shared;
        Call call;
        void main() { call(shared.box); shared.called = true; }
      public:
        Caller(Shared &shared, Call call) : shared(shared), call(call) {}
    } caller(shared, call);
    while (caller.getState() != uBaseTask::Blocked && caller.getState() != uBaseTask::Terminate)
        uThisTask().yield();
    const bool waited = !shared.called;
    shared.done.release();
    return waited;
}

// A monitor's creator is inside it until it is built.
_Monitor Nursery {
    _Task Child {
        Nursery &home;
        void main() { std::printf("  child sees %d\n", home.read()); }
      public:
        Child(Nursery &home) : home(home) {}
    };
    int value = 0;
  public:
    Child *child;
    Nursery() : child(new Child(*this)) { dawdle(); value = 9; }
    int read() { return value; }
};

int main() {
    std::puts("inherited and implicit constructors");
    { Inheriting task(4); }
    { Implicit task; }
    std::puts("delegation");
    { Delegating task('c'); }
    { Delegating task(1L); }
    { Delegating task(1.0f); }
    { Delegating task(2.0); }
    { Delegating task(short(1)); }
    { Delegating task(true); }
    { Delegating task(nullptr, nullptr, 3, 4); }
    std::puts("templates");
    { Chain<3> task; }
    { Mixin<Plain> task; }
    { Mixin<Logged> task; }
    std::puts("bases");
    Interface *object = new Implementation;
    const int answer = object->ask();
    delete object;
    std::printf("  answer %d\n", answer);
    { Concrete task; }
    { Copied first; dawdle(); Copied second(first); }
    std::puts("definitions outside the class");
    std::printf("  %d", excludes<Box<int>>([](Box<int> &box) { box.guarded(); }));
    std::printf(" %d", excludes<Box<int>>([](Box<int> &box) { box.guarded(0); }));
    std::printf(" %d", excludes<Box<int>>([](Box<int> &box) { (void)bool(box); }));
    std::printf(" %d", excludes<Box<int *>>([](Box<int *> &box) { box.guarded(); }));
    std::printf(" %d %d\n", Box<int>::Lid().lift(), Box<int>::count());
    Nursery nursery;
    delete nursery.child;
}
