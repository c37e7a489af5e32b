// Sends many datagrams in one system call.
#pragma once

#include <netinet/in.h>
#include <sys/socket.h>

#include <array>

#include "tools/emulator/wire/chdr.h"
#include "tools/emulator/wire/socket.h"

namespace utralab::emulator {

/// Packets of one size for one peer cross the network stack as one, which the kernel cuts up again
/// at the peer's socket. Each peer's packets keep their order.
class SendBatch {
 public:
  explicit SendBatch(const Socket& socket);

  /// `packet` must last until the batch is sent, which this call may do.
  void add(Words packet, const sockaddr_in& peer);
  /// Returns how many packets the kernel has refused since the last call.
  int finish();

 private:
  static constexpr int kMostMessages = 16;
  static constexpr std::size_t kMostSegments = 7;  // Of the longest packets, under 64 KiB.

  struct Message {
    sockaddr_in peer;
    std::array<iovec, kMostSegments> segments;
    std::size_t count;
    alignas(cmsghdr) std::array<char, CMSG_SPACE(sizeof(std::uint16_t))> control;
  };

  void send_messages();

  int descriptor_;
  std::size_t most_segments_;
  std::array<Message, kMostMessages> messages_{};
  int count_ = 0;
  int refused_ = 0;
};

}  // namespace utralab::emulator
