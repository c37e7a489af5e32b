// An N310's or N320's FPGA with its daughterboards, as one client finds it. It has no clock and no
// socket: it is given the packets and the time.
#pragma once

#include <vector>

#include "tools/emulator/fpga/image.h"
#include "tools/emulator/fpga/radio_block.h"

namespace utralab::emulator {

class Fpga {
 public:
  Fpga(const Board& board, Antennas& antennas, RestartSteering& steering,
       const DeviceSettings& settings);
  Fpga(const Fpga&) = delete;
  Fpga& operator=(const Fpga&) = delete;

  // For the device's own processor.
  void set_device_id(std::uint16_t id) { device_id_ = id; }
  void set_radio_layout(const RadioLayout& layout);
  Daughterboard& daughterboard(int slot) { return radios_[slot].daughterboard(); }
  /// Makes `change` to the clock or a daughterboard, from `now_s` on.
  template <class Change>
  void change_at(double now_s, Change change) {
    receive_until(board_.clock.tick_at(now_s), true);
    change();
    retune();
  }
  /// Drops all streams.
  void set_master_clock(double rate_hz, double now_s);

  /// `packet` has at least two words, and as many as its header says.
  void take(Words packet, double arrival_s);
  /// It must have been given all that arrived before `now_s`.
  void run_until(double now_s);

  /// When the first received packet from `earliest_s` on is ready.
  double next_samples_s(double earliest_s) const;
  /// When anything else is due.
  double next_due_s() const;

 private:
  struct Command {
    ControlPacket packet;
    Tick arrival;
  };

  /// A block's commands keep their order, so all wait behind one that has a time.
  struct CommandQueue {
    boost::circular_buffer<Command> waiting{256};
    Tick free_from = 0;
  };

  bool take_control(Words packet, double arrival_s);
  Tick due_tick(const CommandQueue& queue) const;
  void run_commands_until(Tick now);
  void execute(ControlPacket command, Tick now);
  std::uint32_t read(int block, std::uint32_t address, Tick now);
  void write(int block, std::uint32_t address, std::uint32_t value, Tick now);
  void receive_until(Tick now, bool all);
  void retune();
  void inject_faults(double now_s);
  int channels_in_use(Side side) const;
  Channel* any_connected(Side side);

  Board board_;
  Antennas& antennas_;
  const DeviceSettings& settings_;
  Image image_;
  std::uint16_t device_id_ = 0;
  std::vector<Channel> channels_;
  std::vector<RadioBlock> radios_;
  std::array<CommandQueue, kBlocks> commands_;
  double starts_held_until_s_ = 0;
};

}  // namespace utralab::emulator
