#include "tools/emulator/fpga/fpga.h"

#include "common/base/units.h"
#include "tools/emulator/fpga/management.h"

namespace utralab::emulator {

Fpga::Fpga(const Board& board, Antennas& antennas, RestartSteering& steering,
           const DeviceSettings& settings)
    : board_(board),
      antennas_(antennas),
      settings_(settings),
      image_{settings.model.channels_per_board()} {
  channels_.reserve(image_.channels);
  for (int index = 0; index < image_.channels; ++index) {
    channels_.emplace_back(board, antennas, index);
  }
  for (int slot = 0; slot < kDaughterboards; ++slot) {
    std::unique_ptr<Daughterboard> daughterboard = std::make_unique<Rhodium>(board.faults);
    if (image_.is_n310()) {
      daughterboard =
          std::make_unique<Magnesium>(board.faults, Random(settings.channel.seed, "LNAs", slot));
    }
    radios_.emplace_back(board, std::span(channels_).subspan(slot * image_.ports(), image_.ports()),
                         std::move(daughterboard), steering);
  }
  retune();
}

void Fpga::set_radio_layout(const RadioLayout& layout) {
  for (RadioBlock& radio : radios_) radio.set_layout(layout);
}

void Fpga::set_master_clock(double rate_hz, double now_s) {
  if (rate_hz == board_.clock.rate_hz()) return;
  for (Channel& channel : channels_) {
    channel.tx.reset();
    channel.rx.reset();
  }
  for (CommandQueue& queue : commands_) queue = {};
  const Timestamp time = board_.clock.timestamp_of(board_.clock.tick_at(now_s));
  board_.clock.set_rate(rate_hz);
  board_.clock.set_time(time, board_.clock.tick_at(now_s));
  retune();
}

void Fpga::take(Words packet, double arrival_s) {
  const ChdrHeader header = ChdrHeader::from(packet[0]);
  const auto channel = std::ranges::find(channels_, header.destination,
                                         [](const Channel& each) { return each.rx.output().id(); });
  const bool is_addressed = header.destination != 0 && channel != channels_.end();
  bool understood = true;
  if (header.type == PacketType::management) {
    understood = route_management(packet, device_id_, channels_, board_.host);
  } else if (is_addressed && header.type == PacketType::control) {
    understood = take_control(packet, arrival_s);
  } else if (is_addressed && header.type == PacketType::stream_status && packet.size() >= 5) {
    channel->rx.output().take_status(packet);
  } else if (is_addressed && (header.is_data() || header.type == PacketType::stream_command)) {
    channel->tx.take(packet, arrival_s);
  } else {
    understood = false;
  }
  if (!understood) ++board_.counters.malformed_packets;
}

bool Fpga::take_control(Words packet, double arrival_s) {
  const std::optional<ControlPacket> command = ControlPacket::from(packet);
  if (!command) return false;
  const int block = static_cast<int>(command->destination_port) - kFirstBlockPort;
  if (command->destination_port == 0 && !command->is_acknowledgement) {
    execute(*command, board_.clock.tick_at(arrival_s));
    return true;
  }
  if (block < 0 || block >= kBlocks) return false;
  RadioBlock& radio = radios_[slot_of_block(block)];
  const bool is_for_radio = kind_of_block(block) == BlockKind::radio;
  if (command->is_acknowledgement) {
    radio.take_acknowledgement();
    return is_for_radio;
  }
  if (is_for_radio && radio.starts_receiver(*command)) {
    if (const auto fault = board_.faults.take_started(FaultKind::slow_start, arrival_s)) {
      starts_held_until_s_ = arrival_s + fault->end_s - fault->start_s;
    }
    arrival_s = std::max(arrival_s, starts_held_until_s_);
  }
  auto& waiting = commands_[block].waiting;
  if (waiting.full()) return false;
  waiting.push_back({*command, board_.clock.tick_at(arrival_s)});
  return true;
}

/// A command whose time has passed runs at once.
Tick Fpga::due_tick(const CommandQueue& queue) const {
  if (queue.waiting.empty()) return std::numeric_limits<Tick>::max();
  const auto& [packet, arrival] = queue.waiting.front();
  return std::max({arrival, queue.free_from, board_.clock.last_set(),
                   packet.time ? board_.clock.tick_of(*packet.time) : 0});
}

void Fpga::run_commands_until(Tick now) {
  while (true) {
    CommandQueue& queue = *std::ranges::min_element(
        commands_, {}, [this](const CommandQueue& each) { return due_tick(each); });
    const Tick due = due_tick(queue);
    if (due > now) return;
    const ControlPacket& command = queue.waiting.front().packet;
    queue.free_from = due + (command.operation == ControlOperation::sleep ? command.data[0] : 0);
    execute(command, due);
    queue.waiting.pop_front();
  }
}

void Fpga::execute(ControlPacket command, Tick now) {
  using enum ControlOperation;
  const int block = static_cast<int>(command.destination_port) - kFirstBlockPort;
  const ControlOperation operation = command.operation;
  const bool is_read = operation == read || operation == block_read;
  const bool is_write = operation == write || operation == block_write;
  const int values = operation == block_read || operation == block_write ? command.values : 1;
  for (int i = 0; i < values; ++i) {
    const std::uint32_t address = command.address + 4 * i;
    if (is_read) command.data[i] = this->read(block, address, now);
    if (is_write) this->write(block, address, command.data[i], now);
  }
  command.failed = !is_read && !is_write && operation != sleep;
  command.is_acknowledgement = true;
  std::swap(command.source, command.destination);
  std::swap(command.source_port, command.destination_port);
  command.send_to(board_.host);
}

/// A negative `block` is client zero.
std::uint32_t Fpga::read(int block, std::uint32_t address, Tick now) {
  if (block < 0) return image_.read_client_zero(address);
  if (kind_of_block(block) != BlockKind::radio) return RateConverter::read(address);
  return radios_[slot_of_block(block)].read(address, now);
}

void Fpga::write(int block, std::uint32_t address, std::uint32_t value, Tick now) {
  if (block < 0) return;  // Its flushes and resets find nothing to do in a fresh FPGA.
  receive_until(now, true);
  const auto port = static_cast<int>(address / RateConverter::kChannelBytes);
  if (kind_of_block(block) == BlockKind::radio) {
    radios_[slot_of_block(block)].write(address, value, now);
  } else if (port < image_.ports()) {
    const bool slips = board_.faults.lasting(FaultKind::wrong_rate, board_.clock.air_s(now));
    channels_[slot_of_block(block) * image_.ports() + port]
        .converter(kind_of_block(block) == BlockKind::duc ? Side::tx : Side::rx)
        .write(address % RateConverter::kChannelBytes, value, slips);
  }
  retune();
}

void Fpga::receive_until(Tick now, bool all) {
  antennas_.use_channels(Side::rx, channels_in_use(Side::rx));
  for (bool moved = true; moved;) {
    moved = false;
    for (Channel& channel : channels_) moved = channel.rx.step(now, all) || moved;
  }
}

void Fpga::retune() {
  constexpr double kDeadAntennaDb = -40;
  const double clock_hz = board_.clock.rate_hz();
  for (int index = 0; index < image_.channels; ++index) {
    const Daughterboard& board = daughterboard(index / image_.ports());
    for (const Side side : {Side::rx, Side::tx}) {
      const FrontEnd front_end = board.front_end(side, index % image_.ports(), clock_hz);
      const RateConverter& converter = channels_[index].converter(side);
      const GainModel& range = side == Side::rx ? settings_.model.rx_gain : settings_.model.tx_gain;
      const double gain_db = front_end.gain_db - range.nominal_db() +
                             (index + 1 == settings_.cables.dead_antenna ? kDeadAntennaDb : 0);
      const double carrier_hz = front_end.oscillator_hz + converter.shift_hz(clock_hz);
      antennas_.tune(
          side, index,
          {.carrier_hz = board.is_locked(side) ? carrier_hz : 0,
           .amplitude = static_cast<float>(amplitude_from_db(gain_db)) * converter.amplitude(),
           .phase_rad = static_cast<float>(front_end.phase_rad)});
    }
  }
}

int Fpga::channels_in_use(Side side) const {
  int count = image_.channels;
  while (count > 0 && !channels_[count - 1].is_connected(side)) --count;
  return count;
}

Channel* Fpga::any_connected(Side side) {
  const int count = channels_in_use(side);
  if (count == 0) return nullptr;
  int index = board_.faults.choose_channel(count);
  while (!channels_[index].is_connected(side)) ++index;
  return &channels_[index];
}

void Fpga::inject_faults(double now_s) {
  const auto strikes = [&](FaultKind kind) { return board_.faults.take_started(kind, now_s); };
  if (strikes(FaultKind::overflow)) {
    receive_until(board_.clock.tick_at(now_s), true);
    for (Channel& channel : channels_) channel.rx.overflow(board_.clock.tick_at(now_s));
  }
  if (const auto fault = strikes(FaultKind::rx_hang)) {
    for (Channel& channel : channels_) channel.rx.hang(board_.clock.tick_at(fault->end_s));
  }
  if (const auto fault = strikes(FaultKind::tx_hang)) {
    for (Channel& channel : channels_) channel.tx.hang(board_.clock.tick_at(fault->end_s));
  }
  if (strikes(FaultKind::lost_packet)) {
    if (Channel* channel = any_connected(Side::tx)) channel->tx.lose_next_packet();
  }
  if (strikes(FaultKind::lost_rx_packet)) {
    if (Channel* channel = any_connected(Side::rx)) channel->rx.output().lose_next_packet();
  }
}

void Fpga::run_until(double now_s) {
  const Tick now = board_.clock.tick_at(now_s);
  run_commands_until(now);
  antennas_.use_channels(Side::tx, channels_in_use(Side::tx));
  for (Channel& channel : channels_) channel.tx.run_until(now_s);
  receive_until(now, false);
  inject_faults(now_s);
  for (int slot = 0; slot < kDaughterboards; ++slot) {
    radios_[slot].send_report(channels_.front().rx.output().id(),
                              kFirstBlockPort + slot * kBlockKinds);
  }
}

double Fpga::next_samples_s(double earliest_s) const {
  double due_s = kForever;
  for (const Channel& channel : channels_)
    due_s = std::min(due_s, channel.rx.next_due_s(earliest_s));
  return due_s;
}

double Fpga::next_due_s() const {
  double due_s = kForever;
  for (const Channel& channel : channels_) due_s = std::min(due_s, channel.tx.next_due_s());
  for (const CommandQueue& queue : commands_) {
    due_s = std::min(due_s, board_.clock.air_s(due_tick(queue)));
  }
  return due_s;
}

}  // namespace utralab::emulator
