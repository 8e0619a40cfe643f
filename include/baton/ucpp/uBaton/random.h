// μC++'s generators. Courses compare outputs for a seed, so the sequences are exactly μC++'s.
#pragma once

#include <cstddef>
#include <cstdint>

#include "base.h"

namespace uBaton {

// The xoshiro++ family (Blackman and Vigna).
template <class Word, int OutputTurn, int Shift, int StateTurn>
class xoshiro {
public:
    using result = Word;

    result next() {
        const result value = rotate(state_[0] + state_[3], OutputTurn) + state_[0];
        const result shifted = state_[1] << Shift;
        state_[2] ^= state_[0];
        state_[3] ^= state_[1];
        state_[1] ^= state_[2];
        state_[0] ^= state_[3];
        state_[2] ^= shifted;
        state_[3] = rotate(state_[3], StateTurn);
        return value;
    }

protected:
    result state_[4];

private:
    static result rotate(result word, int by) {
        return word << by | word >> (8 * sizeof word - by);
    }
};

// xoshiro256++, seeded with four outputs of splitmix64.
class xoshiro256 : public xoshiro<std::uint64_t, 23, 17, 45> {
public:
    void seed(result value) {
        for (result& word : state_) {
            word = value += 0x9e3779b97f4a7c15;
            word = (word ^ word >> 30) * 0xbf58476d1ce4e5b9;
            word = (word ^ word >> 27) * 0x94d049bb133111eb;
            word ^= word >> 31;
        }
    }
};

// Differs from call to call, and from run to run.
U_BATON_API std::size_t fresh_seed();

[[noreturn]] U_BATON_API void reject_empty_range();

// From 0 to bound - 1.
template <class Word>
Word below(Word drawn, Word bound) {
    if (bound == 0)
        reject_empty_range();
    return drawn % bound;
}

// From least to most.
template <class Word>
Word between(Word drawn, Word least, Word most) {
    const bool is_every_value = least == 0 && most + 1 == 0;
    return is_every_value ? drawn : below<Word>(drawn, most - least + 1) + least;
}

// A task's generator. It starts from the program's seed if there is one.
class U_BATON_API task_random {
public:
    task_random();

    void seed(std::size_t value) {
        seed_ = value;
        is_spread_ = false;
    }

    // Most tasks never draw, so the seed is spread over the state only then.
    std::size_t operator()() {
        if (!is_spread_)
            engine_.seed(seed_);
        is_spread_ = true;
        return engine_.next();
    }
    std::size_t operator()(std::size_t bound) { return below((*this)(), bound); }
    std::size_t operator()(std::size_t least, std::size_t most) {
        return between((*this)(), least, most);
    }

private:
    std::size_t seed_;
    bool is_spread_;
    xoshiro256 engine_;
};

}  // namespace uBaton
