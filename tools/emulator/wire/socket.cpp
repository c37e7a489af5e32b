#include "tools/emulator/wire/socket.h"

#include <fmt/core.h>
#include <netinet/in.h>
#include <sys/socket.h>

#include <system_error>

#include "common/base/error.h"

namespace utralab::emulator {

Socket Socket::serve(int type, std::uint16_t port) {
  Socket result(socket(AF_INET, type | SOCK_NONBLOCK | SOCK_CLOEXEC, 0));
  if (type == SOCK_STREAM) result.set_option(SOL_SOCKET, SO_REUSEADDR, 1);
  sockaddr_in address{};
  address.sin_family = AF_INET;
  address.sin_port = htons(port);
  address.sin_addr.s_addr = htonl(INADDR_LOOPBACK);
  if (bind(result.get(), reinterpret_cast<const sockaddr*>(&address), sizeof address) == 0 &&
      (type != SOCK_STREAM || listen(result.get(), SOMAXCONN) == 0)) {
    return result;
  }
  const int error = errno;
  throw InputError(fmt::format(
      "cannot serve on {}:{}: {}; {}", kDeviceAddress, port, std::generic_category().message(error),
      error == EADDRINUSE ? "a USRP's ports are fixed, so stop the other emulator, or give each a "
                            "network namespace of its own"
                          : "bring loopback up with `ip link set lo up`"));
}

bool Socket::set_option(int level, int option, int value) const {
  return setsockopt(descriptor_, level, option, &value, sizeof value) == 0;
}

SocketBufferLimits socket_buffer_limits() {
  constexpr int kAskedByUhdBytes = 25'000'000;  // 20 ms of 10 GbE.
  const Socket trial(socket(AF_INET, SOCK_DGRAM | SOCK_CLOEXEC, 0));
  const auto granted = [&](int option) {
    int bytes = 0;
    socklen_t size = sizeof bytes;
    trial.set_option(SOL_SOCKET, option, kAskedByUhdBytes);
    getsockopt(trial.get(), SOL_SOCKET, option, &bytes, &size);
    return bytes / 2;  // Linux doubles it, for its own records.
  };
  return {granted(SO_RCVBUF), granted(SO_SNDBUF)};
}

}  // namespace utralab::emulator
