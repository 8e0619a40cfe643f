// A consumer that has been woken takes for granted that the item is still there. But another can
// come between the signal and its return. The mend is to test again.
#include <baton/baton.h>

#include <cassert>
#include <string_view>

bool is_mended = false;
baton::mutex lock;
baton::condition_variable has_items;
int items = 0;

void produce() {
    const std::lock_guard hold(lock);
    ++items;
    has_items.notify_one();
}

void consume() {
    std::unique_lock hold(lock);
    if (is_mended) {
        while (items == 0)
            has_items.wait(hold);
    } else if (items == 0) {
        has_items.wait(hold);
    }
    assert(items > 0);
    --items;
}

int main(int count, char** arguments) {
    is_mended = count > 1 && std::string_view(arguments[1]) == "mended";
    baton::run([] {
        const auto early = baton::spawn({.name = "early"}, consume);
        const auto producer = baton::spawn({.name = "producer"}, [] {
            produce();
            produce();
        });
        const auto late = baton::spawn({.name = "late"}, consume);
    });
}
