#include "tools/emulator/wire/send_batch.h"

#include <netinet/udp.h>

#include <algorithm>
#include <cstring>

namespace utralab::emulator {

SendBatch::SendBatch(const Socket& socket)
    : descriptor_(socket.get()),
      most_segments_(socket.set_option(SOL_UDP, UDP_SEGMENT, 0) ? kMostSegments : 1) {}

void SendBatch::add(Words packet, const sockaddr_in& peer) {
  const iovec segment{const_cast<Word*>(packet.data()), packet.size_bytes()};
  for (int i = count_ - 1; i >= 0; --i) {
    Message& last = messages_[i];
    if (std::memcmp(&last.peer, &peer, sizeof peer) != 0) continue;
    if (last.count == most_segments_ || last.segments[0].iov_len != segment.iov_len) break;
    last.segments[last.count++] = segment;
    return;
  }
  if (count_ == kMostMessages) send_messages();
  messages_[count_++] = {peer, {segment}, 1, {}};
}

int SendBatch::finish() {
  if (count_ > 0) send_messages();
  return std::exchange(refused_, 0);
}

void SendBatch::send_messages() {
  std::array<mmsghdr, kMostMessages> headers{};
  for (int i = 0; i < count_; ++i) {
    Message& message = messages_[i];
    msghdr& header = headers[i].msg_hdr;
    header.msg_name = &message.peer;
    header.msg_namelen = sizeof message.peer;
    header.msg_iov = message.segments.data();
    header.msg_iovlen = message.count;
    if (message.count == 1) continue;
    header.msg_control = message.control.data();
    header.msg_controllen = message.control.size();
    const auto segment_bytes = static_cast<std::uint16_t>(message.segments[0].iov_len);
    cmsghdr* control = CMSG_FIRSTHDR(&header);
    control->cmsg_len = CMSG_LEN(sizeof segment_bytes);
    control->cmsg_level = SOL_UDP;
    control->cmsg_type = UDP_SEGMENT;
    std::memcpy(CMSG_DATA(control), &segment_bytes, sizeof segment_bytes);
  }
  const int sent = std::max(sendmmsg(descriptor_, headers.data(), count_, 0), 0);
  for (int i = sent; i < count_; ++i) refused_ += static_cast<int>(messages_[i].count);
  count_ = 0;
}

}  // namespace utralab::emulator
