// Damages the sample programs at random. BATON_FUZZ_SEED and BATON_FUZZ_ROUNDS make a longer run.
#include <gtest/gtest.h>

#include <algorithm>
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <random>
#include <set>
#include <sstream>
#include <string>
#include <vector>

#include "translator/tokens.h"
#include "translator/translate.h"

namespace baton::compiler {
namespace {

using words = std::vector<std::string>;

unsigned long setting(const char* name, unsigned long usual) {
    const char* value = std::getenv(name);
    return value ? std::stoul(value) : usual;
}

std::vector<words> read_samples() {
    std::set<std::filesystem::path> paths;
    for (const auto& entry : std::filesystem::recursive_directory_iterator(BATON_UCPP_TESTS)) {
        if (entry.path().extension() == ".cc")
            paths.insert(entry.path());
    }
    std::vector<words> samples;
    for (const std::filesystem::path& path : paths) {
        std::ostringstream text;
        text << std::ifstream(path).rdbuf();
        const std::string source = text.str();
        const token_list tokens(source);
        words& sample = samples.emplace_back();
        for (index at = 0; at < tokens.size(); ++at)
            sample.push_back(std::string(tokens[at].trivia).append(tokens[at].written));
    }
    return samples;
}

class mutator {
public:
    mutator(const std::vector<words>& samples, unsigned long seed)
        : samples_(samples), random_(seed) {}

    std::string next() {
        words sample = pick(samples_);
        for (std::size_t changes = below(6); changes != 0; --changes)
            change(sample, below(sample.size()));
        std::string text;
        for (const std::string& word : sample)
            text += word;
        return below(16) == 0 ? text.substr(0, below(text.size() + 1)) : text;
    }

private:
    std::size_t below(std::size_t bound) { return random_() % bound; }

    template <class Item>
    const Item& pick(const std::vector<Item>& items) {
        return items[below(items.size())];
    }

    // Most changes spare the brackets, since a mismatch would end the translation early.
    void change(words& sample, std::size_t at) {
        static const words oddities{"\n# 3 \"x\" 1 3\n",
                                    "\n# 9 \"y\" 2\n",
                                    " R\"x(",
                                    " /*",
                                    "'",
                                    "\"",
                                    " ()",
                                    " {}",
                                    " []",
                                    " <>",
                                    " operator",
                                    " template",
                                    " ::",
                                    " ~",
                                    " ...",
                                    " try",
                                    " _At",
                                    " or",
                                    " _When(a)",
                                    " _Mutex",
                                    " :",
                                    std::string(1, '\0'),
                                    "\xff",
                                    " requires",
                                    " using"};
        const auto is_bracket = [](const std::string& word) {
            return !word.empty() &&
                   std::string_view("()[]{}").find(word.back()) != std::string::npos;
        };
        const std::string other = below(3) == 0 ? pick(oddities) : " " + pick(pick(samples_));
        const bool spares = below(8) != 0;
        if (spares && is_bracket(other) && other.size() != 3)
            return;
        if (below(2) == 0 || (spares && is_bracket(sample[at])))
            sample[at] += other;
        else
            sample[at] = below(2) == 0 ? other : "";
    }

    const std::vector<words>& samples_;
    std::mt19937_64 random_;
};

bool has_keyword(const std::string& text) {
    const token_list tokens(text);
    for (index at = 0; at < tokens.size(); ++at) {
        if (tokens[at].word != keyword::none)
            return true;
    }
    return false;
}

TEST(TranslatorFuzz, DamagedProgramsAreTranslatedOrRejected) {
    const std::vector<words> samples = read_samples();
    ASSERT_GT(samples.size(), 50U);
    mutator source(samples, setting("BATON_FUZZ_SEED", 1));
    const unsigned long rounds = setting("BATON_FUZZ_ROUNDS", 10'000);
    unsigned long translated = 0;
    for (unsigned long round = 0; round < rounds; ++round) {
        const std::string text = source.next();
        const translation result = translate(text);
        if (!result.errors.empty()) {
            ASSERT_EQ(result.text, "") << text;
            ASSERT_NE(result.errors.front().text, "") << text;
            continue;
        }
        ++translated;
        // Where a literal or a comment is left open, the output cannot be read back.
        if (text.find_first_of("\"'") == std::string::npos &&
            text.find("/*") == std::string::npos) {
            ASSERT_FALSE(has_keyword(result.text)) << text << "\n---\n" << result.text;
        }
    }
    EXPECT_GT(translated, rounds / 10);
    EXPECT_LT(translated, rounds);
}

}  // namespace
}  // namespace baton::compiler
