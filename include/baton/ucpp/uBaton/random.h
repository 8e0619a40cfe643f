// μC++'s generators. Courses compare outputs for a seed, so the sequences are exactly μC++'s.
#pragma once

#include <cstddef>
#include <cstdint>

#include "base.h"

namespace uBaton {

// xoshiro256++ (Blackman and Vigna), seeded with four outputs of splitmix64.
class xoshiro256 {
public:
    using result = std::uint64_t;

    void seed(result value) {
        for (result& word : state_) {
            word = value += 0x9e3779b97f4a7c15;
            word = (word ^ word >> 30) * 0xbf58476d1ce4e5b9;
            word = (word ^ word >> 27) * 0x94d049bb133111eb;
            word ^= word >> 31;
        }
    }

    result next() {
        const result value = rotate(state_[0] + state_[3], 23) + state_[0];
        const result shifted = state_[1] << 17;
        state_[2] ^= state_[0];
        state_[3] ^= state_[1];
        state_[1] ^= state_[2];
        state_[0] ^= state_[3];
        state_[2] ^= shifted;
        state_[3] = rotate(state_[3], 45);
        return value;
    }

private:
    static result rotate(result word, int by) { return word << by | word >> (64 - by); }

    result state_[4];
};

// A task's generator.
class U_BATON_API task_random {
public:
    task_random();

    std::size_t operator()() { return engine_.next(); }
    // From 0 to bound - 1.
    std::size_t operator()(std::size_t bound) { return (*this)() % bound; }
    // From least to most.
    std::size_t operator()(std::size_t least, std::size_t most) {
        return (*this)(most - least + 1) + least;
    }

private:
    xoshiro256 engine_;
};

}  // namespace uBaton
