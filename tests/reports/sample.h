// What the tests of reports share.
#pragma once

#include <gtest/gtest.h>
#include <json/value.h>

#include <string>

#include "profile/profile.h"

namespace baton::tool {

// Every field is set. version_1.json holds the same, so this may gain values but not change any.
profile sample_profile();

// The places of its sites.
enum sample_site : std::size_t { accounts, ledger, day_end, ready_tellers };

// Has something to upset each format.
extern const std::string hostile_name;
// The sample, with that name at the start of every text.
profile hostile_profile();

// Fails the test unless it is strict JSON.
Json::Value parsed(const std::string& text);

testing::AssertionResult has(const std::string& text, const std::string& part);
testing::AssertionResult has_in_order(const std::string& text,
                                      std::initializer_list<const char*> parts);
// No controls but newlines, and no override of direction.
testing::AssertionResult is_safe_for_a_terminal(const std::string& text);
// Whether any two slices of a thread are apart, or one is inside the other.
testing::AssertionResult nests(const Json::Value& trace);

}  // namespace baton::tool
