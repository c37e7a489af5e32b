#include "tools/emulator/fpga/radio_block.h"

namespace utralab::emulator {
namespace {

constexpr std::uint32_t kFirstChannelAddress = 0x1000;

/// From the first of the receiver's, or of the transmitter's.
enum RadioRegister : std::uint32_t {
  rx_command = 0x04,
  rx_words_low = 0x08,
  rx_words_high = 0x0C,
  rx_time_low = 0x10,
  rx_time_high = 0x14,
  rx_packet_words = 0x18,
  rx_report_port = 0x20,
  rx_report_endpoint = 0x24,
  rx_report_address = 0x28,
  tx_report_port = 0x0C,
  tx_report_endpoint = 0x10,
  tx_report_address = 0x14,
};

enum class ReceiveMode { stop = 0, finite = 1, continuous = 2 };

ReceiveMode mode_of(std::uint32_t command) {
  return static_cast<ReceiveMode>(bit_field(command, 0, 2));
}

void set_half(Word& whole, bool high, std::uint32_t value) {
  whole = high ? Word{value} << 32 | bit_field(whole, 0, 32) : whole >> 32 << 32 | value;
}

}  // namespace

RadioBlock::RadioBlock(const Board& board, std::span<Channel> channels,
                       std::unique_ptr<Daughterboard> daughterboard, RestartSteering& steering)
    : board_(board),
      channels_(channels),
      daughterboard_(std::move(daughterboard)),
      steering_(steering) {}

std::uint32_t RadioBlock::read(std::uint32_t address, Tick now) {
  constexpr std::uint32_t kOneSampleOf32Bits = 32 << 16 | 1;
  switch (address) {
    case 0:
      return layout_.version;
    case 4:
      time_read_ = steering_.time_to_read(board_.clock.timestamp_of(now), board_.clock.rate_hz());
      return bit_field(time_read_, 0, 32);
    case 8:
      return bit_field(time_read_, 32, 32);
    case kFirstChannelAddress + 4:
      return kOneSampleOf32Bits;
    default:
      return daughterboard_->read(address);
  }
}

void RadioBlock::write(std::uint32_t address, std::uint32_t value, Tick now) {
  if (address >= Daughterboard::kFirstAddress) {
    return daughterboard_->write(address, value, board_.clock.air_s(now));
  }
  const std::uint32_t port = (address - kFirstChannelAddress) / layout_.channel_bytes;
  if (port >= channels_.size()) return;
  const std::uint32_t offset = address % layout_.channel_bytes;
  Recipient& tx = ports_[port].tx;
  if (offset == layout_.receiver_timestamps) channels_[port].rx.set_timestamps(value != 0);
  if (offset == layout_.transmitter + tx_report_port) tx.port = value;
  if (offset == layout_.transmitter + tx_report_endpoint) tx.endpoint = value;
  if (offset == layout_.transmitter + tx_report_address) tx.address = value;
  write_receiver(static_cast<int>(port), offset - layout_.receiver, value, now);
}

void RadioBlock::write_receiver(int port, std::uint32_t offset, std::uint32_t value, Tick now) {
  Port& own = ports_[port];
  if (offset == rx_command) command_receiver(port, value, now);
  if (offset == rx_words_low || offset == rx_words_high) {
    set_half(own.command_words, offset == rx_words_high, value);
  }
  if (offset == rx_time_low || offset == rx_time_high) {
    set_half(own.command_time, offset == rx_time_high, value);
  }
  if (offset == rx_packet_words) channels_[port].rx.set_packet_samples(value);
  if (offset == rx_report_port) own.rx.port = value;
  if (offset == rx_report_endpoint) own.rx.endpoint = value;
  if (offset == rx_report_address) own.rx.address = value;
}

void RadioBlock::command_receiver(int port, std::uint32_t command, Tick now) {
  constexpr Word kWordsMask = (Word{1} << 48) - 1;
  ReceiveChain& chain = channels_[port].rx;
  if (mode_of(command) == ReceiveMode::stop) return chain.stop(now);
  ReceiveCommand start;
  if (bit_field(command, 31, 1) != 0) start.time = ports_[port].command_time;
  if (mode_of(command) != ReceiveMode::continuous) {
    start.ticks = ports_[port].command_words & kWordsMask;
  }
  steering_.note_start(start.time.value_or(board_.clock.timestamp_of(now)), chain.ddc().factor());
  chain.enqueue(start, now);
}

bool RadioBlock::starts_receiver(const ControlPacket& command) const {
  return command.operation == ControlOperation::write && command.address >= kFirstChannelAddress &&
         command.address < Daughterboard::kFirstAddress &&
         command.address % layout_.channel_bytes == layout_.receiver + rx_command &&
         mode_of(command.data[0]) != ReceiveMode::stop;
}

void RadioBlock::send_report(EndpointId source, int source_port) {
  const std::size_t reporters = 2 * channels_.size();
  for (std::size_t tried = 0; tried < reporters && !awaits_acknowledgement_; ++tried) {
    last_reporter_ = (last_reporter_ + 1) % reporters;
    const std::size_t port = last_reporter_ / 2;
    const bool is_tx = last_reporter_ % 2 == 0;
    auto& waiting = (is_tx ? channels_[port].tx.reports() : channels_[port].rx.reports()).waiting;
    if (waiting.empty()) continue;
    const Recipient& recipient = is_tx ? ports_[port].tx : ports_[port].rx;
    ControlPacket{.destination = static_cast<EndpointId>(recipient.endpoint),
                  .source = source,
                  .destination_port = bit_field(recipient.port, 0, 10),
                  .source_port = static_cast<std::uint32_t>(source_port),
                  .sequence = bit_field(report_sequence_++, 0, 6),
                  .time = waiting.front().time,
                  .address = bit_field(recipient.address, 0, 20),
                  .data = {waiting.front().code}}
        .send_to(board_.host);
    waiting.pop_front();
    awaits_acknowledgement_ = true;
  }
}

}  // namespace utralab::emulator
