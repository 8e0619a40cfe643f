// Damages a recording at random. BATON_FUZZ_SEED and BATON_FUZZ_ROUNDS make a longer run.
#include <cstdlib>
#include <random>

#include "profile/recording.h"
#include "report/json.h"
#include "report/reports.h"
#include "report/text.h"
#include "sample.h"

namespace baton::tool {
namespace {

class RecordingFuzz : public testing::Test {  // NOLINT(readability-identifier-naming)
protected:
    static unsigned long setting(const char* name, const char* usual) {
        const char* value = std::getenv(name);
        return std::stoul(value ? value : usual);
    }

    std::size_t below(std::size_t limit) { return random_() % limit; }

    template <class Mutate>
    void run(Mutate mutate) {
        const unsigned long rounds = setting("BATON_FUZZ_ROUNDS", "500");
        unsigned long accepted = 0;
        for (unsigned long round = 0; round < rounds && !HasFailure(); ++round) {
            const std::string text = mutate();
            SCOPED_TRACE(text);
            std::optional<profile> read;
            try {
                read = from_recording(text);
            } catch (const std::runtime_error& error) {
                const std::string message = error.what();
                EXPECT_TRUE(message.starts_with("is ") || message.starts_with("has ")) << message;
                EXPECT_EQ(report::visible(message), message);
                continue;
            }
            ++accepted;
            report_on(*read);
        }
        // Otherwise only one of the reader and the reports was tested.
        EXPECT_GT(accepted, 0U);
        EXPECT_LT(accepted, rounds);
    }

    void report_on(const profile& read) {
        for (const std::string& text :
             {to_table(read, below(3)), to_folded(read), diff_table(sample_, read, 0),
              diff_table(read, sample_, 1)}) {
            EXPECT_TRUE(is_safe_for_a_terminal(text));
            EXPECT_TRUE(report::is_utf8(text));
        }
        for (const std::string& text : {to_json(read), to_timeline(read), diff_json(read, sample_)})
            EXPECT_TRUE(parsed(text).isObject());
        EXPECT_TRUE(to_html(read).ends_with("</html>\n"));
        const std::string again = to_recording(read);
        EXPECT_EQ(to_recording(from_recording(again)), again);
    }

    void collect(Json::Value& value, std::vector<Json::Value*>& all) {
        for (Json::Value& part : value) {
            all.push_back(&part);
            collect(part, all);
        }
    }

    const profile sample_ = sample_profile();
    const std::string recording_ = to_recording(sample_);

private:
    std::mt19937_64 random_{setting("BATON_FUZZ_SEED", "1")};
};

TEST_F(RecordingFuzz, DamagedBytesAreRefusedOrReported) {
    run([&] {
        std::string text = recording_;
        for (std::size_t edits = 1 + below(2); edits > 0; --edits) {
            const std::size_t at = below(text.size());
            const std::size_t choice = below(4);
            if (choice == 0)
                text[at] = static_cast<char>(below(256));
            else if (choice == 1)
                text.insert(at, 1 + below(3), "0123456789-e.\"\\[]{},"[below(20)]);
            else if (choice == 2)
                text.erase(at, 1 + below(8));
            else
                text.insert(at, recording_, below(recording_.size()), below(40));
        }
        return text;
    });
}

TEST_F(RecordingFuzz, DamagedStructureIsRefusedOrReported) {
    const Json::Value whole = parsed(recording_);
    Json::Value odd =
        parsed(R"([null, true, 0, 1, 3, -1, -0.0, 0.5, 1e-300, 1024, 1025, 1e24, 1e308,
        2147483648, 4611686018427387903, 18446744073709551615, "", "lock", "ready", [], [[]], {}])");
    odd.append(hostile_name);
    run([&] {
        Json::Value root = whole;
        for (std::size_t edits = 1 + below(2); edits > 0; --edits) {
            std::vector<Json::Value*> all;
            collect(root, all);
            Json::Value& target = *all[below(all.size())];
            Json::Value other = *all[below(all.size())];
            if (below(4) > 0)
                target = odd[static_cast<int>(below(odd.size()))];
            else if (target.isArray() && !target.empty())
                target.append(Json::Value(target[0]));
            else
                target = std::move(other);
        }
        root.removeMember("format");
        return R"({"format":"baton-recording",)" + report::json_text(root).substr(1);
    });
}

}  // namespace
}  // namespace baton::tool
