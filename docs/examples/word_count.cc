// Counts the words in a directory tree, with one task a file.
//
//   word_count [DIRECTORY]        (default: /usr/include)
//
// A word is a run of ASCII letters, digits and underscores, and case matters. Symbolic links,
// special files, binary files (those with a zero byte) and whatever cannot be read are skipped.

#include <baton/baton.h>

#include <fcntl.h>

#include <algorithm>
#include <cerrno>
#include <clocale>
#include <cstdio>
#include <cwchar>
#include <cwctype>
#include <filesystem>
#include <mutex>
#include <optional>
#include <string>
#include <string_view>
#include <system_error>
#include <unordered_map>
#include <utility>
#include <vector>

namespace {

namespace fs = std::filesystem;

using word_counts = std::unordered_map<std::string, std::size_t>;

constexpr std::ptrdiff_t most_open_files = 32;
constexpr std::size_t block_size = 65536;
// A longer word is cut here, so that one endless word cannot fill the memory.
constexpr std::size_t longest_word = 255;
constexpr std::size_t words_shown = 10;

// A file name can hold any bytes. This spells out those that are not text, as \x1b.
std::string printable(std::string_view name) {
    std::string text;
    while (!name.empty()) {
        std::mbstate_t state{};
        wchar_t letter = 0;
        const std::size_t size = std::mbrtowc(&letter, name.data(), name.size(), &state);
        if (size <= name.size() && std::iswprint(static_cast<std::wint_t>(letter))) {
            text += name.substr(0, size);
            name.remove_prefix(size);
        } else {
            constexpr std::string_view digits = "0123456789abcdef";
            const auto byte = static_cast<unsigned char>(name.front());
            text += {'\\', 'x', digits[byte / 16], digits[byte % 16]};
            name.remove_prefix(1);
        }
    }
    return text;
}

void complain(const fs::path& path, std::error_code error) {
    std::fprintf(stderr, "word_count: cannot read \"%s\": %s\n", printable(path.native()).c_str(),
                 error.message().c_str());
}

// Gives `take` one block of the file after another, for as long as it returns true.
std::error_code read_blocks(const fs::path& path, auto take) {
    std::vector<char> block(block_size);
    // O_NONBLOCK: a file that has just been replaced by a FIFO must not hang us.
    const auto file = baton::io::file::open(path, O_RDONLY | O_NONBLOCK);
    if (!file)
        return file.error();
    for (;;) {
        // While this task waits for the disk, its worker runs others.
        const auto size = file->read(block.data(), block.size());
        if (!size || *size == 0 || !take(std::string_view(block.data(), *size)))
            return size.error();
    }
}

bool in_word(char c) {
    return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || (c >= '0' && c <= '9') || c == '_';
}

// Nullopt if the file is binary or cannot be read.
std::optional<word_counts> count_words(const fs::path& path) {
    word_counts counts;
    std::string word;  // Out here, because a word can span two blocks.
    bool binary = false;
    const auto scan = [&](std::string_view block) {
        binary = block.find('\0') != std::string_view::npos;
        if (binary)
            return false;
        for (const char c : block) {
            if (in_word(c)) {
                if (word.size() < longest_word)
                    word += c;
            } else if (!word.empty()) {
                ++counts[word];
                word.clear();
            }
        }
        return true;
    };
    const std::error_code error = read_blocks(path, scan);
    if (error)
        complain(path, error);
    if (error || binary)
        return std::nullopt;
    scan("\n");
    return counts;
}

// The totals, which all the tasks share.
class tally {
public:
    void add(const word_counts& file) {
        // A task that must wait here gives its worker to another task.
        const std::lock_guard hold(lock_);
        ++files_;
        for (const auto& [word, count] : file) {
            counts_[word] += count;
            words_ += count;
        }
    }

    void skip() {
        const std::lock_guard hold(lock_);
        ++skipped_;
    }

    void print() {
        const std::lock_guard hold(lock_);
        std::printf("files: %zu\nwords: %zu\ndistinct words: %zu\nskipped: %zu\n\n", files_, words_,
                    counts_.size(), skipped_);
        std::vector<std::pair<std::string, std::size_t>> top(std::min(words_shown, counts_.size()));
        std::partial_sort_copy(counts_.begin(), counts_.end(), top.begin(), top.end(),
                               [](const auto& a, const auto& b) {
                                   return a.second != b.second ? a.second > b.second
                                                               : a.first < b.first;
                               });
        for (const auto& [word, count] : top)
            std::printf("%10zu %s\n", count, word.c_str());
    }

private:
    baton::mutex lock_;
    word_counts counts_;
    std::size_t files_ = 0;
    std::size_t words_ = 0;
    std::size_t skipped_ = 0;
};

// Calls `visit` with each regular file below `root`. It keeps one folder open at a time, however
// deep the tree is, and follows no link, so it cannot go round a loop.
void walk(const fs::path& root, tally& totals, auto visit) {
    std::vector<fs::path> folders{root};
    while (!folders.empty()) {
        const fs::path folder = std::move(folders.back());
        folders.pop_back();
        std::error_code error;
        for (fs::directory_iterator at(folder, error), end; at != end; at.increment(error)) {
            std::error_code unknown;
            const fs::file_type type = at->symlink_status(unknown).type();
            if (unknown)
                complain(at->path(), unknown);
            if (type == fs::file_type::directory)
                folders.push_back(at->path());
            else if (type == fs::file_type::regular)
                visit(at->path());
            else
                totals.skip();
        }
        if (error) {
            complain(folder, error);
            totals.skip();
        }
    }
}

void count_tree(const fs::path& root, tally& totals) {
    baton::semaphore slots(most_open_files);

    const auto count_file = [&](const fs::path& path) {
        if (const std::optional<word_counts> counts = count_words(path))
            totals.add(*counts);
        else
            totals.skip();
        slots.release();
    };

    // run() starts a worker for each processor, and returns when every task has ended.
    baton::run([&] {
        walk(root, totals, [&](const fs::path& path) {
            slots.acquire();  // The walk waits here whenever it is too far ahead.
            baton::spawn(count_file, path).detach();
        });
    });
}

}  // namespace

int main(int argc, char** argv) try {
    std::setlocale(LC_CTYPE, "C.UTF-8");
    const std::string_view argument = argc > 1 ? argv[1] : "/usr/include";
    const bool help = argument == "--help" || argument == "-h";
    if (help || argc > 2) {
        std::fputs("usage: word_count [DIRECTORY]\n", help ? stdout : stderr);
        return help ? 0 : 2;
    }

    const fs::path root = argument;
    std::error_code error;
    if (const fs::directory_iterator probe(root, error); error) {
        complain(root, error);
        return 1;
    }

    tally totals;
    count_tree(root, totals);
    totals.print();
    if (std::fflush(stdout) != 0)
        throw std::system_error(errno, std::generic_category(), "cannot write the totals");
    return 0;
} catch (const std::exception& error) {
    std::fprintf(stderr, "word_count: %s\n", error.what());
    return 1;
}
