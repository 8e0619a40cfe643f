// μC++ cases for the checking tools, chosen by argument: a correct program, and planted errors.
#include <uActor.h>
#include <uBarrier.h>
#include <uCobegin.h>
#include <uFuture.h>
#include <uRWLock.h>
#include <uSemaphore.h>

#include <atomic>
#include <functional>
#include <string>

#include "planted.h"

using action = std::function<void()>;

_Task Runner {
    action body;
    void main() { body(); }

  public:
    Runner(action given, const char* name = "Runner") : body(given) { setName(name); }
    Runner(action given, void* storage, unsigned size) : uBaseTask(storage, size), body(given) {}
};

void yield_now() {
    uThisTask().yield();
}

void hands_over(action give, action take) {
    int message = 0;
    Runner taker([&] { take(), require(message == 1); });
    Runner giver([&] { message = 1, give(); });
}

template <class Lock>
void excludes(bool may_yield = true) {
    Lock lock;
    int count = 0;
    const action add = [&] {
        for (int round = 0; round < 4; ++round) {
            lock.acquire();
            ++count;
            if (may_yield && round % 2 == 0)
                yield_now();
            lock.release();
        }
    };
    { Runner one(add), two(add), three(add); }
    require(count == 12);
}

_Monitor Gate {
    uCondition opened;
    bool is_open = false;

  public:
    void open() {
        is_open = true;
        opened.signal();
    }
    void pass() {
        if (!is_open)
            opened.wait();
    }
    void accept_open() {
        if (!is_open) {
            _Accept(open);
        }
    }
};

Gate global_gate;

void use_primitives() {
    excludes<uOwnerLock>();
    excludes<uLock>();
    excludes<uSpinLock>(false);
    Gate door;
    hands_over([&] { door.open(); }, [&] { door.pass(); });
    Gate gate;
    hands_over([&] { gate.open(); }, [&] { gate.accept_open(); });
    uSemaphore permits(0);
    hands_over([&] { permits.V(); }, [&] { permits.P(); });
    uBarrier barrier(2);
    hands_over([&] { barrier.block(); }, [&] { barrier.block(); });
    Future_ISM<int> future, other;
    hands_over([&] { future.delivery(1); }, [&] { require(future() == 1); });
    hands_over([&] { other.delivery(1); }, [&] { _Select(other); });

    uOwnerLock lock;
    uCondLock changed;
    bool is_set = false;
    hands_over([&] { lock.acquire(), is_set = true, changed.signal(), lock.release(); },
               [&] {
                   lock.acquire();
                   if (!is_set)
                       changed.wait(lock);
                   lock.release();
               });

    int halves[2] = {};
    COFOR(index, 0, 2, halves[index] = 1;);
    require(halves[0] + halves[1] == 2);
}

_Exception Notice {
  public:
    std::string text = std::string(100, 'x');
};

_Cormonitor Counter {
    int steps = 0;
    void main() {
        for (const std::string owned(100, 'x');; suspend()) {
            try {
                throw_from_depth(++steps % 4);
            } catch (const std::runtime_error&) {
                yield_now();
            }
        }
    }

  public:
    int step() {
        resume();
        return steps;
    }
};

void use_coroutines_and_exceptions() {
    Counter counter;
    const action step = [&] { counter.step(), require(fill_stack() == 1); };
    for (int round = 0; round < 5; ++round)
        Runner one(step), two(step);
    require(counter.step() == 11);

    Runner listener([] {
        try {
            _Enable {
                for (;;)
                    yield_now();
            }
        } catch (Notice& notice) {
            require(notice.text.size() == 100);
        }
    });
    _Resume Notice() _At listener;

    std::string storage(256 << 10, 'x');
    { Runner on_own_storage(step, &storage[0], storage.size()); }
    storage.assign(storage.size(), 'y');
}

struct Deposit : uActor::Message {
    std::string text = std::string(100, 'x');
    Deposit() : Message(uActor::Delete) {}
};

_Actor Teller {
    int& total;
    Allocation receive(Message& message) {
        iftype(Deposit, message) {
            total += message.text.size();
            return Nodelete;
        } endiftype
        return Delete;
    }

  public:
    Teller(int& sum) : total(sum) {}
};

void use_actors() {
    int total = 0;
    uActor::start();
    *new Teller(total) | *new Deposit | *new Deposit | uActor::stopMsg;
    uActor::stop();
    require(total == 200);
}

void be_preempted() {
    std::atomic<int> arrived{0};
    const action spin = [&] {
        for (++arrived; arrived != 3;) {
        }
    };
    Runner one(spin), two(spin), three(spin);
}

void run_correctly() {
    use_primitives();
    use_coroutines_and_exceptions();
    use_actors();
    be_preempted();
}

int main(int count, char* arguments[]) {
    const std::string_view name = count > 1 ? arguments[1] : "";
    if (name == "correct") {
        hands_over([] { global_gate.open(); }, [] { global_gate.pass(); });
        run_correctly();
        uProcessor second;
        run_correctly();
    } else if (name == "exit") {
        // Only this stack, which is parked then, points to the block.
        const std::string owned(100, 'x');
        Runner leaver([] { std::puts("done"), std::exit(0); });
    } else if (name == "race") {
        Runner early(touch_shared, "Early"), late(touch_shared, "Late");
    } else if (name == "race_across_yield") {
        Runner early([] { touch_shared(), yield_now(); }, "Early");
        Runner late([] { yield_now(), touch_shared(); }, "Late");
    } else {
        Runner culprit([name] { plant_memory_error(name); });
    }
    std::puts("done");
}
