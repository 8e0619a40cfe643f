// Buffers for many producers and consumers, on semaphores. A counting semaphore stands for each thing
// that a task may have to wait for: an item, and in the bounded buffer also a free slot.
#include <atomic>
#include <iostream>
#include <queue>
#include <uSemaphore.h>

class UnboundedBuffer {
    std::queue<int> items;
    uSemaphore full{0}, mutex{1};

  public:
    void insert(int item) {
        mutex.P();
        items.push(item);
        mutex.V();
        full.V();
    }

    int remove() {
        full.P();
        mutex.P();
        int item = items.front();
        items.pop();
        mutex.V();
        return item;
    }
};

// The two ends share no variable, so each has a lock of its own.
class BoundedBuffer {
    static constexpr int Slots = 4;
    int items[Slots], front = 0, back = 0;
    uSemaphore full{0}, empty{Slots}, inserting{1}, removing{1};

  public:
    void insert(int item) {
        empty.P();
        inserting.P();
        items[back] = item;
        back = (back + 1) % Slots;
        inserting.V();
        full.V();
    }

    int remove() {
        full.P();
        removing.P();
        int item = items[front];
        front = (front + 1) % Slots;
        removing.V();
        empty.V();
        return item;
    }
};

constexpr int Items = 1000;

template <typename Buffer> _Task Producer {
    Buffer &buffer;

    void main() {
        for (int item = 1; item <= Items; item += 1) buffer.insert(item);
    }

  public:
    Producer(Buffer &buffer) : buffer(buffer) {}
};

template <typename Buffer> _Task Consumer {
    Buffer &buffer;
    std::atomic<int> &total;

    void main() {
        for (int count = 0; count < Items; count += 1) total += buffer.remove();
    }

  public:
    Consumer(Buffer &buffer, std::atomic<int> &total) : buffer(buffer), total(total) {}
};

template <typename Buffer> int transfer() {
    Buffer buffer;
    std::atomic<int> total{0};
    {
        Consumer<Buffer> c1(buffer, total), c2(buffer, total);
        Producer<Buffer> p1(buffer), p2(buffer);
    }
    return total;
}

int main() {
    uProcessor another;
    std::cout << "unbounded " << transfer<UnboundedBuffer>() << std::endl;
    std::cout << "bounded " << transfer<BoundedBuffer>() << std::endl;
}
