// The emulator's sockets, which are all on loopback.
#pragma once

#include <unistd.h>

#include <cstdint>
#include <utility>

namespace utralab::emulator {

inline constexpr const char* kDeviceAddress = "127.0.0.1";
inline constexpr std::uint16_t kChdrPort = 49153;
inline constexpr std::uint16_t kDiscoveryPort = 49600;
inline constexpr std::uint16_t kRpcPort = 49601;

/// Owns a descriptor, which may be negative.
class Socket {
 public:
  explicit Socket(int descriptor) : descriptor_(descriptor) {}
  Socket(Socket&& other) noexcept : descriptor_(std::exchange(other.descriptor_, -1)) {}
  Socket& operator=(Socket&& other) noexcept {
    std::swap(descriptor_, other.descriptor_);
    return *this;
  }
  ~Socket() {
    if (descriptor_ >= 0) close(descriptor_);
  }

  /// One of `type` on kDeviceAddress, which does not block. Throws InputError if the port is taken.
  static Socket serve(int type, std::uint16_t port);

  int get() const { return descriptor_; }
  bool set_option(int level, int option, int value) const;

 private:
  int descriptor_;
};

/// The largest receive and send buffers that the host gives a socket.
struct SocketBufferLimits {
  int receive_bytes;
  int send_bytes;
};
SocketBufferLimits socket_buffer_limits();

}  // namespace utralab::emulator
