// Lengths of time in buckets that are each about 4% wider than the last.
#pragma once

#include <algorithm>
#include <cmath>
#include <map>

namespace baton::tool {

struct histogram {
    static constexpr int buckets_per_doubling = 16;
    static constexpr int last_bucket = 64 * buckets_per_doubling;

    void add(double nanoseconds, double weight) {
        const double place = std::log2(std::max(nanoseconds, 1.0)) * buckets_per_doubling;
        weights[std::min(static_cast<int>(place), last_bucket)] += weight;
    }

    void add(const histogram& more) {
        for (const auto& [bucket, weight] : more.weights)
            weights[bucket] += weight;
    }

    // The middle of the bucket below which that share of the weight lies. Zero if it is empty.
    double quantile(double share) const {
        double left = 0;
        for (const auto& [bucket, weight] : weights)
            left += weight * share;
        for (const auto& [bucket, weight] : weights) {
            left -= weight;
            if (left <= 0 || bucket == weights.rbegin()->first)
                return std::exp2((bucket + 0.5) / buckets_per_doubling);
        }
        return 0;
    }

    // By bucket, from 0 to last_bucket.
    std::map<int, double> weights;
};

}  // namespace baton::tool
