// Each philosopher takes the left fork first, so all can hold one fork and wait for another. The
// mend is to take the forks in one order.
#include <baton/baton.h>

#include <array>
#include <string>
#include <string_view>

constexpr int seats = 5;
std::array<baton::mutex, seats> forks;

void dine(int seat, bool is_mended) {
    int first = seat;
    int second = (seat + 1) % seats;
    if (is_mended && second < first)
        std::swap(first, second);
    const std::lock_guard one(forks[first]);
    const std::lock_guard other(forks[second]);
}

int main(int count, char** arguments) {
    const bool is_mended = count > 1 && std::string_view(arguments[1]) == "mended";
    baton::run([=] {
        std::array<baton::task<>, seats> diners;
        for (int seat = 0; seat < seats; ++seat)
            diners[seat] = baton::spawn({.name = "seat " + std::to_string(seat)},
                                        [=] { dine(seat, is_mended); });
    });
}
