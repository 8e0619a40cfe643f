// The task workloads in μC++. baton++ and μC++ itself build this same file, with -multi -nodebug -O2.
// It stands alone, so that a user's u++ needs nothing else. runner/program.py states the protocol.
#include <uBarrier.h>
#include <uSemaphore.h>

#include <chrono>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <memory>
#include <vector>

typedef unsigned long count;

void check(const char* what, count got, count expected) {
    if (got != expected) {
        std::fprintf(stderr, "wrong result: %s is %lu, expected %lu\n", what, got, expected);
        std::_Exit(EXIT_FAILURE);
    }
}

count share(count total, count parties) {
    return (total + parties - 1) / parties;
}

template <class Body>
_Task Party {
    const Body& body;
    count id;
    count& result;

    void main() { result = body(id); }

public:
    Party(const Body& body, count id, count& result) : body(body), id(id), result(result) {}
};

// Runs body(0) to body(tasks - 1) as tasks, and returns the sum of their results.
template <class Body>
count sum_of_tasks(count tasks, const Body& body) {
    std::vector<count> results(tasks);
    std::vector<Party<Body>*> parties;
    for (count id = 0; id < tasks; id += 1)
        parties.push_back(new Party<Body>(body, id, results[id]));
    count sum = 0;
    for (count id = 0; id < tasks; id += 1) {
        delete parties[id];
        sum += results[id];
    }
    return sum;
}

count yields(count operations) {
    const count each = share(operations, 2);
    const count done = sum_of_tasks(2, [each](count) {
        count mine = 0;
        for (; mine < each; mine += 1)
            uThisTask().yield();
        return mine;
    });
    check("the number of yields", done, 2 * each);
    return done;
}

_Task Brief {
    count& ran;

    void main() { ran += 1; }

public:
    Brief(count& ran) : ran(ran) {}
};

count spawn(count operations) {
    count ran = 0;
    for (count i = 0; i < operations; i += 1) {
        Brief joined_at_once(ran);
    }
    check("the number of tasks that ran", ran, operations);
    return ran;
}

count pingpong(count operations) {
    const count each = share(operations, 2);
    uSemaphore first(1), second(0);
    uSemaphore* may_go[] = {&first, &second};
    count turn = 0;
    const count in_order = sum_of_tasks(2, [&](count id) {
        count mine = 0;
        for (count i = 0; i < each; i += 1) {
            may_go[id]->P();
            mine += turn++ % 2 == id;
            may_go[1 - id]->V();
        }
        return mine;
    });
    check("the number of turns taken in order", in_order, 2 * each);
    return in_order;
}

template <int Tasks>
count locking(count operations) {
    const count each = share(operations, Tasks);
    uOwnerLock lock;
    count counter = 0;
    sum_of_tasks(Tasks, [&](count) {
        for (count i = 0; i < each; i += 1) {
            lock.acquire();
            counter += 1;
            lock.release();
        }
        return each;
    });
    check("the counter", counter, Tasks * each);
    return counter;
}

class Buffer {
    enum { slots = 16 };
    uOwnerLock lock;
    uCondLock not_full, not_empty;
    count items[slots], front = 0, size = 0;

public:
    void put(count item) {
        lock.acquire();
        while (size == slots)
            not_full.wait(lock);
        items[(front + size) % slots] = item;
        size += 1;
        not_empty.signal();
        lock.release();
    }

    count take() {
        lock.acquire();
        while (size == 0)
            not_empty.wait(lock);
        const count item = items[front];
        front = (front + 1) % slots;
        size -= 1;
        not_full.signal();
        lock.release();
        return item;
    }
};

count buffer(count operations) {
    const count producers = 8, each = share(operations, producers);
    Buffer items;
    const count taken = sum_of_tasks(2 * producers, [&](count id) {
        count sum = 0;
        for (count i = 1; i <= each; i += 1) {
            if (id < producers)
                items.put(i);
            else
                sum += items.take();
        }
        return sum;
    });
    check("the sum of the items", taken, producers / 2 * each * (each + 1));
    return producers * each;
}

count barrier(count operations) {
    const count parties = 64, rounds = share(operations, parties);
    uBarrier meeting(parties);
    count marks[2][parties] = {};
    const count in_step = sum_of_tasks(parties, [&](count id) {
        count met = 0;
        for (count round = 1; round <= rounds; round += 1) {
            marks[round % 2][id] = round;
            meeting.block();
            met += marks[round % 2][(id + 1) % parties] == round;
        }
        return met;
    });
    check("the number of arrivals in step", in_step, parties * rounds);
    return in_step;
}

count descendants(int levels);

_Task Branch {
    int levels;
    count& size;

    void main() { size = 1 + descendants(levels); }

public:
    Branch(int levels, count& size) : levels(levels), size(size) {}
};

count descendants(int levels) {
    if (levels == 0)
        return 0;
    count sizes[10], sum = 0;
    Branch* children[10];
    for (int i = 0; i < 10; i += 1)
        children[i] = new Branch(levels - 1, sizes[i]);
    for (int i = 0; i < 10; i += 1) {
        delete children[i];
        sum += sizes[i];
    }
    return sum;
}

count tree(count operations) {
    const count tasks_in_tree = 11110, trees = share(operations, tasks_in_tree);
    count ran = 0;
    for (count i = 0; i < trees; i += 1)
        ran += descendants(4);
    check("the number of tasks that ran", ran, trees * tasks_in_tree);
    return ran;
}

_Coroutine Stepper {
    count steps = 0;

    void main() {
        for (;;) {
            steps += 1;
            suspend();
        }
    }

public:
    count step() {
        resume();
        return steps;
    }
};

count coroutine(count operations) {
    const count resumes = share(operations, 2);
    Stepper stepper;
    count in_step = 0;
    for (count i = 1; i <= resumes; i += 1)
        in_step += stepper.step() == i;
    check("the number of resumes that took one step", in_step, resumes);
    return 2 * in_step;
}

_Task Server {
public:
    count call(count argument) { return argument + 1; }

private:
    void main() {
        for (;;) {
            _Accept(~Server) {
                break;
            } or _Accept(call);
        }
    }
};

count rendezvous(count operations) {
    Server server;
    count answered = 0;
    for (count i = 0; i < operations; i += 1)
        answered += server.call(i) == i + 1;
    check("the number of right replies", answered, operations);
    return answered;
}

const struct {
    const char* name;
    count (*run)(count operations);
} workloads[] = {{"yield", yields},     {"spawn", spawn},         {"pingpong", pingpong},
                 {"lock1", locking<1>}, {"lock64", locking<64>},  {"buffer", buffer},
                 {"barrier", barrier},  {"tree", tree},           {"coroutine", coroutine},
                 {"rendezvous", rendezvous}};

int main(int argc, char* argv[]) {
    for (const auto& each : workloads) {
        if (argc == 2 && std::strcmp(argv[1], "--list") == 0)
            std::puts(each.name);
        if (argc != 4 || std::strcmp(argv[1], each.name) != 0 || std::atoi(argv[2]) < 1)
            continue;
        const count operations = std::strtoul(argv[3], nullptr, 10);
        const std::unique_ptr<uProcessor[]> others(new uProcessor[std::atoi(argv[2]) - 1]);
        each.run(operations / 10 + 1);
        const auto start = std::chrono::steady_clock::now();
        const count done = each.run(operations);
        const std::chrono::nanoseconds elapsed = std::chrono::steady_clock::now() - start;
        std::printf("{\"operations\": %lu, \"nanoseconds\": %ld}\n", done, long(elapsed.count()));
        return EXIT_SUCCESS;
    }
    if (argc != 2)
        std::fprintf(stderr, "usage: %s --list | WORKLOAD PROCESSORS OPERATIONS\n", argv[0]);
    return argc == 2 ? EXIT_SUCCESS : 2;
}
