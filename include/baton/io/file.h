#pragma once

#include <baton/io/descriptor.h>

#include <cstddef>
#include <string>
#include <string_view>

namespace baton::io {

// An open file, pipe or terminal. Its functions are those of calls.h.
class file : public descriptor {
public:
    using descriptor::descriptor;

    // Adds O_CLOEXEC to the flags.
    BATON_API static result<file> open(const std::string& path, int flags = O_RDONLY,
                                       mode_t mode = 0666, const limit& until = {});

    result<std::size_t> read(void* data, std::size_t size, const limit& until = {}) const {
        return io::read(fd(), data, size, until);
    }

    result<std::size_t> write(const void* data, std::size_t size, const limit& until = {}) const {
        return io::write(fd(), data, size, until);
    }

    result<std::size_t> pread(void* data, std::size_t size, off_t offset,
                              const limit& until = {}) const {
        return io::pread(fd(), data, size, offset, until);
    }

    result<std::size_t> pwrite(const void* data, std::size_t size, off_t offset,
                               const limit& until = {}) const {
        return io::pwrite(fd(), data, size, offset, until);
    }

    transfer read_all(void* data, std::size_t size, const limit& until = {}) const {
        return io::read_all(fd(), data, size, until);
    }

    transfer write_all(const void* data, std::size_t size, const limit& until = {}) const {
        return io::write_all(fd(), data, size, until);
    }

    transfer write_all(std::string_view text, const limit& until = {}) const {
        return write_all(text.data(), text.size(), until);
    }

    result<void> fsync(const limit& until = {}) const { return io::fsync(fd(), until); }
};

}  // namespace baton::io
