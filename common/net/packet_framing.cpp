#include "common/net/packet_framing.h"

#include <algorithm>

namespace utralab {

PacketSegmenter::PacketSegmenter(PacketQueue& queue)
    : queue_(queue), copies_(kMaxPduBytes + 2 * kMaxPacketBytes) {}

int PacketSegmenter::waiting_bits() const {
  const int packets = queue_.waiting_packets();
  if (packets == 0) return 0;
  // The counts are read one by one while they change, so the difference may be off for a moment.
  const int bytes = std::max(queue_.waiting_bytes() - sent_of_front_, 1);
  return 8 * (bytes + mac_ehs_header_bytes(packets));
}

int PacketSegmenter::fill(int tsn, std::span<Bit> block) {
  MacEhsBuilder builder(tsn, static_cast<int>(block.size()));
  std::span<Byte> room = copies_;
  int bytes = 0;
  for (std::span<const Byte> packet = queue_.front();
       !packet.empty() && packet.size() <= room.size(); packet = queue_.front()) {
    const std::span<Byte> copy = room.first(packet.size());
    room = room.subspan(packet.size());
    std::ranges::copy(packet, copy.begin());
    const int taken = builder.add({kPacketChannel, copy}, sent_of_front_);
    bytes += taken;
    if ((sent_of_front_ += taken) < std::ssize(packet)) break;
    sent_of_front_ = 0;
    queue_.pop();
  }
  if (bytes > 0) builder.write(block);
  return bytes;
}

void PacketReassembler::receive(std::int64_t number, std::span<const Bit> block) {
  const std::optional<MacEhsPdu> pdu = parse_mac_ehs(pack_bytes(block, bytes_));
  if (!pdu) return;
  if (number != next_number_ || pdu->tsn != next_tsn_) reassembler_.reset();
  next_number_ = number + 1;
  next_tsn_ = (pdu->tsn + 1) % kTsnModulus;
  reassembler_.receive(*pdu, sink_);
}

}  // namespace utralab
