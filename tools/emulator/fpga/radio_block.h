// The registers of one radio block (radio_control_impl.hpp), and its reports to the host.
#pragma once

#include <memory>

#include "tools/emulator/analog/daughterboard.h"
#include "tools/emulator/fpga/channel.h"
#include "tools/emulator/fpga/control_packet.h"
#include "tools/emulator/fpga/restart_steering.h"

namespace utralab::emulator {

/// Where a channel's registers lie. UHD 4.10 moved them.
struct RadioLayout {
  std::uint32_t version;
  std::uint32_t channel_bytes;
  std::uint32_t receiver;
  std::uint32_t receiver_timestamps;
  std::uint32_t transmitter;
};
inline constexpr RadioLayout kRadioBeforeUhd410{0x0000'0001, 128, 0x10, 0x70, 0x40};
inline constexpr RadioLayout kRadioOfUhd410{0x0001'0000, 1024, 0x100, 0x130, 0x200};

class RadioBlock {
 public:
  RadioBlock(const Board& board, std::span<Channel> channels,
             std::unique_ptr<Daughterboard> daughterboard, RestartSteering& steering);

  Daughterboard& daughterboard() { return *daughterboard_; }
  void set_layout(const RadioLayout& layout) { layout_ = layout; }

  std::uint32_t read(std::uint32_t address, Tick now);
  void write(std::uint32_t address, std::uint32_t value, Tick now);
  bool starts_receiver(const ControlPacket& command) const;

  /// One at a time: the next waits until the host has acknowledged this one.
  void send_report(EndpointId source, int source_port);
  void take_acknowledgement() { awaits_acknowledgement_ = false; }

 private:
  /// Where one chain's reports go.
  struct Recipient {
    std::uint32_t port = 0;
    std::uint32_t endpoint = 0;
    std::uint32_t address = 0;
  };

  struct Port {
    Word command_words = 0;
    Timestamp command_time = 0;
    Recipient rx;
    Recipient tx;
  };

  void write_receiver(int port, std::uint32_t offset, std::uint32_t value, Tick now);
  void command_receiver(int port, std::uint32_t command, Tick now);

  Board board_;
  std::span<Channel> channels_;
  std::unique_ptr<Daughterboard> daughterboard_;
  RestartSteering& steering_;
  RadioLayout layout_ = kRadioBeforeUhd410;
  std::array<Port, 2> ports_;
  Timestamp time_read_ = 0;
  std::size_t last_reporter_ = 0;
  std::uint32_t report_sequence_ = 0;
  bool awaits_acknowledgement_ = false;
};

}  // namespace utralab::emulator
