// The FPGA's surroundings, with no socket, no air and no wall clock.
#pragma once

#include <vector>

#include "tools/emulator/analog/antennas.h"
#include "tools/emulator/fpga/board.h"

namespace utralab::emulator {

inline constexpr double kBenchClockHz = 122.88e6;

struct PlayedPacket {
  Tick first;
  std::size_t samples;

  bool operator==(const PlayedPacket&) const = default;
};

struct BenchBoard final : PacketSink, Antennas {
  explicit BenchBoard(const std::string& fault_list = "")
      : settings(DeviceSettings::parse({{"sim.device", "n310"}, {"sim.faults", fault_list}})),
        faults(settings) {}

  Board board() { return {clock, *this, faults, counters}; }
  /// The middle of a tick.
  double time_of(Tick tick) const { return clock.air_s(tick) + 0.5 / kBenchClockHz; }

  void send(Words packet) override { to_host.emplace_back(packet.begin(), packet.end()); }
  void use_channels(Side /*side*/, int /*count*/) override {}
  void tune(Side /*side*/, int /*channel*/, const ChannelTuning& /*tuning*/) override {}
  bool transmit(int /*channel*/, Tick first, int /*divider*/,
                std::span<const WireSample> samples) override {
    played.push_back({first, samples.size()});
    return true;
  }
  void receive(int /*channel*/, Tick /*first*/, int /*divider*/,
               std::span<WireSample> samples) override {
    std::ranges::fill(samples, WireSample{1, -1});
  }

  DeviceSettings settings;
  InjectedFaults faults;
  Timekeeper clock{{}, kBenchClockHz};
  Counters counters;
  std::vector<std::vector<Word>> to_host;
  std::vector<PlayedPacket> played;
};

}  // namespace utralab::emulator
