// flags: -multi
// No task is lost, run twice or stuck when the worker that holds it stands down.
#include <atomic>
#include <baton/task.h>
#include <cstdio>
#include <mutex>

std::atomic<bool> stop{false};
std::atomic<int> wrong{0};
std::recursive_mutex ofItsThread;

_Task Joiner {
    void main() {
        while (!stop) {
            int runs = 0;
            baton::spawn([&] { runs += 1; }).join();
            wrong += runs != 1;
        }
    }
};

int main() {
    {
        Joiner joiners[2];
        for (int round = 0; round < 40; round++) {
            std::unique_lock<std::recursive_mutex> hold(ofItsThread, std::defer_lock);
            uProcessor another;
            uBaseTask::sleep(uDuration(0, 1000000));
            if (round % 2) hold.lock();
        }
        stop = true;
    }
    std::printf("%d wrong\n", wrong.load());
}
