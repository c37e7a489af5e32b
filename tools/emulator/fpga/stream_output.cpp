#include "tools/emulator/fpga/stream_output.h"

#include <array>
#include <utility>

namespace utralab::emulator {
namespace {

enum EndpointRegister : std::uint32_t {
  own_id = 0x00,
  output_control = 0x08,
  output_destination = 0x0C,
  period_bytes_low = 0x10,
  period_bytes_high = 0x14,
  period_packets = 0x18,
  capacity_bytes_low = 0x20,
  capacity_bytes_high = 0x24,
  capacity_packets = 0x28,
};

}  // namespace

void StreamOutput::reset() {
  waiting_.clear();
  waiting_words_ = 0;
  connecting_ = connected_ = flow_controlled_ = loses_next_packet_ = false;
}

void StreamOutput::write(std::uint32_t address, std::uint32_t value) {
  if (address == own_id) own_id_ = static_cast<EndpointId>(value);
  if (address == output_destination) host_id_ = static_cast<EndpointId>(value);
  if (address == period_bytes_low) status_period_.bytes = value;
  if (address == period_bytes_high) status_period_.bytes |= Word{value} << 32;
  if (address == period_packets) status_period_.packets = value;
  if (address != output_control || bit_field(value, 0, 1) == 0) return;
  reset();
  connecting_ = true;
  lossy_ = bit_field(value, 1, 1) != 0;
  send_command(StreamOperation::initialise, status_period_);
}

std::uint32_t StreamOutput::read(std::uint32_t address) const {
  switch (address) {
    case own_id:
      return own_id_;
    case output_control:
      return std::uint32_t{flow_controlled_} << 31 | std::uint32_t{connecting_} << 29;
    case capacity_bytes_low:
      return bit_field(capacity_.bytes, 0, 32);
    case capacity_bytes_high:
      return bit_field(capacity_.bytes, 32, 32);
    case capacity_packets:
      return bit_field(capacity_.packets, 0, 32);
    default:
      return 0;
  }
}

void StreamOutput::take_status(Words packet) {
  capacity_ = {.bytes = packet[1] >> 24, .packets = bit_field(packet[2], 0, 24)};
  consumed_ = {.bytes = packet[3], .packets = packet[2] >> 24};
  if (std::exchange(connecting_, false)) {
    connected_ = true;
    flow_controlled_ = status_period_.bytes != 0 || status_period_.packets != 0;
    sent_ = {};
    resynchronised_bytes_ = data_sequence_ = command_sequence_ = 0;
  }
  for (; !waiting_.empty() && host_has_room(); waiting_.pop()) {
    waiting_words_ -= waiting_.front().packet.size();
    transmit(waiting_.front().packet);
  }
}

/// UHD counts packets in 32 bits.
bool StreamOutput::host_has_room() const {
  const auto bytes = static_cast<std::int64_t>(sent_.bytes - consumed_.bytes);
  const auto packets = static_cast<std::int32_t>(sent_.packets - consumed_.packets);
  return connected_ && (!flow_controlled_ || (std::cmp_less(bytes, capacity_.bytes) &&
                                              std::cmp_less(packets, capacity_.packets)));
}

void StreamOutput::send(std::span<Word> packet) {
  ChdrHeader header = ChdrHeader::from(packet[0]);
  header.destination = host_id_;
  header.sequence = data_sequence_++;
  packet[0] = header.word();
  if (waiting_.empty() && host_has_room()) return transmit(packet);
  if (waiting_.push(packet, 0)) waiting_words_ += packet.size();
}

void StreamOutput::transmit(Words packet) {
  if (!std::exchange(loses_next_packet_, false)) host_.send(packet);
  sent_.add(packet);
  // Once for each filling of its buffer, the host learns what it has missed.
  if (flow_controlled_ && lossy_ && sent_.bytes - resynchronised_bytes_ > capacity_.bytes) {
    send_command(StreamOperation::resynchronise, sent_);
    resynchronised_bytes_ = sent_.bytes;
  }
}

void StreamOutput::send_command(StreamOperation operation, FlowCount count) {
  const ChdrHeader header{PacketType::stream_command, 3 * kWordBytes, host_id_,
                          command_sequence_++};
  const std::array<Word, 3> packet{
      header.word(), count.packets << 24 | static_cast<Word>(operation) << 16 | own_id_,
      count.bytes};
  host_.send(packet);
  sent_.add(packet);
}

}  // namespace utralab::emulator
