// Pseudo-random numbers. Older programs have their own PRNG and prng, so only this header has them.
#pragma once

#include "uBaton/task.h"

namespace uBaton {

// xoshiro128++ (Blackman and Vigna), seeded with four outputs of a 32-bit splitmix.
class xoshiro128 : public xoshiro<std::uint32_t, 7, 9, 11> {
public:
    void seed(result value) {
        for (result& word : state_) {
            // The products keep their high halves, as they do in μC++.
            std::uint64_t wide = value += 0x9e3779b9;
            wide = (wide ^ wide >> 15) * 0x85ebca6b;
            wide = (wide ^ wide >> 13) * 0xc2b2ae35;
            word = static_cast<result>(wide ^ wide >> 16);
        }
    }
};

// For one task at a time.
template <class Engine>
class uGenerator_ : pinned_ {
    using uWord_ = typename Engine::result;

public:
    uGenerator_() { set_seed(static_cast<uWord_>(fresh_seed())); }
    uGenerator_(uWord_ seed) { set_seed(seed); }

    void set_seed(uWord_ seed) { uEngine_.seed(uSeed_ = seed); }
    uWord_ get_seed() const { return uSeed_; }

    uWord_ operator()() { return ++uCalls_, uEngine_.next(); }
    uWord_ operator()(uWord_ bound) { return below((*this)(), bound); }
    uWord_ operator()(uWord_ least, uWord_ most) { return between((*this)(), least, most); }

    // A new seed does not reset it.
    uWord_ calls() const { return uCalls_; }

    void copy(const uGenerator_& source) {
        uEngine_ = source.uEngine_;
        uSeed_ = source.uSeed_;
        uCalls_ = source.uCalls_;
    }

private:
    Engine uEngine_;
    uWord_ uSeed_;
    uWord_ uCalls_ = 0;
};

U_BATON_API void set_program_seed(std::size_t seed);
U_BATON_API std::size_t program_seed();

}  // namespace uBaton

// Classes and not aliases, since programs declare `class PRNG;`.
class PRNG32 : public uBaton::uGenerator_<uBaton::xoshiro128> {
public:
    using uGenerator_::uGenerator_;
};

class PRNG64 : public uBaton::uGenerator_<uBaton::xoshiro256> {
public:
    using uGenerator_::uGenerator_;
};

class PRNG : public PRNG64 {
public:
    using PRNG64::PRNG64;
};

// Seeds the calling task's generator, and those of the tasks that are created from now on.
inline void set_seed(std::size_t seed) {
    uBaton::set_program_seed(seed);
}

inline std::size_t get_seed() {
    return uBaton::program_seed();
}

// These draw from the calling task's generator, and so need no lock.
inline std::size_t prng() {
    return uThisTask().uPrng_();
}

inline std::size_t prng(std::size_t bound) {
    return uThisTask().uPrng_(bound);
}

inline std::size_t prng(std::size_t least, std::size_t most) {
    return uThisTask().uPrng_(least, most);
}
