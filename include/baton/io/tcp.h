// TCP over IPv4 and IPv6. A host is an address or a name. Looking a name up is a blocking call,
// which a limit does not cut short.
#pragma once

#include <baton/io/descriptor.h>

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>

namespace baton::io {

// A connection, with TCP_NODELAY set. One task may read while another writes.
class tcp_stream : public descriptor {
public:
    using descriptor::descriptor;

    // Tries each of the host's addresses in turn.
    BATON_API static result<tcp_stream> connect(const std::string& host, std::uint16_t port,
                                                const limit& until = {});

    // Returns 0 once the peer has finished sending.
    result<std::size_t> read(void* data, std::size_t size, const limit& until = {}) const {
        return recv(fd(), data, size, 0, until);
    }

    result<std::size_t> write(const void* data, std::size_t size, const limit& until = {}) const {
        return send(fd(), data, size, 0, until);
    }

    BATON_API transfer read_all(void* data, std::size_t size, const limit& until = {}) const;
    BATON_API transfer write_all(const void* data, std::size_t size, const limit& until = {}) const;

    transfer write_all(std::string_view text, const limit& until = {}) const {
        return write_all(text.data(), text.size(), until);
    }

    // SHUT_WR tells the peer that nothing more will come. SHUT_RD also ends a read that waits.
    BATON_API result<void> shutdown(int how = SHUT_WR) const;
};

class tcp_listener : public descriptor {
public:
    using descriptor::descriptor;

    // Listens on the first of the host's addresses that it can. Port 0 picks a free one.
    BATON_API static result<tcp_listener> listen(const std::string& host, std::uint16_t port);

    // Passes over connections that failed before they were accepted.
    BATON_API result<tcp_stream> accept(const limit& until = {}) const;

    // 0 if it is not open.
    BATON_API std::uint16_t port() const noexcept;
};

}  // namespace baton::io
