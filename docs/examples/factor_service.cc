// A service that finds each number's largest prime factor, and remembers its answers. It has a
// bottleneck, which docs/profiling.md finds. With the argument `mended` it has not.
#include <baton/baton.h>

#include <cstdint>
#include <cstdio>
#include <random>
#include <string_view>
#include <unordered_map>
#include <vector>

using number = std::uint64_t;

number largest_factor(number rest) {
    for (number factor = 2; factor * factor <= rest;) {
        if (rest % factor == 0)
            rest /= factor;
        else
            ++factor;
    }
    return rest;
}

class answer_cache {
public:
    answer_cache() { baton::set_name(lock_, "cache"); }

    number look_up(number question) {
        const std::lock_guard hold(lock_);
        if (const auto known = answers_.find(question); known != answers_.end())
            return known->second;
        return answers_[question] = largest_factor(question);
    }

    // Two tasks may now work out the same answer, which is harmless.
    number look_up_mended(number question) {
        std::unique_lock hold(lock_);
        if (const auto known = answers_.find(question); known != answers_.end())
            return known->second;
        hold.unlock();
        const number answer = largest_factor(question);
        hold.lock();
        return answers_[question] = answer;
    }

private:
    baton::mutex lock_;
    std::unordered_map<number, number> answers_;
};

baton::mutex statistics_lock;
number sum_of_answers = 0;

void serve_client(answer_cache& cache, unsigned client, bool is_mended) {
    std::mt19937_64 requests(client);
    for (int left = 2000; left != 0; --left) {
        const bool is_unusual = requests() % 20 == 0;
        const number question = 1'000'000'000'000 + requests() % (is_unusual ? 1'000'000 : 50);
        const number answer = is_mended ? cache.look_up_mended(question) : cache.look_up(question);
        const std::lock_guard hold(statistics_lock);
        sum_of_answers += answer;
    }
}

int main(int count, char** arguments) {
    const bool is_mended = count > 1 && std::string_view(arguments[1]) == "mended";
    answer_cache cache;
    baton::run([&] {
        std::vector<baton::task<>> clients(8);
        for (unsigned client = 0; client < clients.size(); ++client)
            clients[client] = baton::spawn({.name = "client"},
                                           [&, client] { serve_client(cache, client, is_mended); });
    });
    std::printf("sum of answers: %llu\n", static_cast<unsigned long long>(sum_of_answers));
}
