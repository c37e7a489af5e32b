#include "common/net/packet_queue.h"

#include <algorithm>

namespace utralab {

void PacketQueue::put(std::span<const Byte> packet) {
  Packet* slot = ring_.try_prepare();
  if (slot == nullptr || packet.empty() || packet.size() > kMaxPacketBytes ||
      waiting_bytes_ + std::ssize(packet) > most_bytes_) {
    ++dropped_packets_;
    return;
  }
  slot->size = static_cast<int>(packet.size());
  std::ranges::copy(packet, slot->bytes.begin());
  waiting_bytes_ += slot->size;
  ++waiting_packets_;
  ring_.push();
}

void PacketQueue::pop() {
  waiting_bytes_ -= static_cast<int>(front().size());
  --waiting_packets_;
  ++passed_packets_;
  ring_.pop();
}

}  // namespace utralab
