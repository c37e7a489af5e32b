// The antennas, on the simulated air.
#pragma once

#include "tools/emulator/analog/air_listener.h"
#include "tools/emulator/analog/air_sender.h"

namespace utralab::emulator {

class AirAntennas final : public Antennas {
 public:
  AirAntennas(Node& node, const Timekeeper& clock, InjectedFaults& faults, Listening listening)
      : sender_(node, clock), listener_(node, clock, faults, listening) {}

  void use_channels(Side side, int count) override {
    side == Side::tx ? sender_.use_channels(count) : listener_.use_channels(count);
  }
  void tune(Side side, int channel, const ChannelTuning& tuning) override {
    side == Side::tx ? sender_.tune(channel, tuning) : listener_.tune(channel, tuning);
  }
  bool transmit(int channel, Tick first, int divider,
                std::span<const WireSample> samples) override {
    return sender_.transmit(channel, first, divider, samples);
  }
  void receive(int channel, Tick first, int divider, std::span<WireSample> samples) override {
    listener_.receive(channel, first, divider, samples);
  }

  void run_until(double now_s) { sender_.run_until(now_s); }

 private:
  AirSender sender_;
  AirListener listener_;
};

}  // namespace utralab::emulator
