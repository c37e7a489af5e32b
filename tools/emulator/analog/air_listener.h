// Gives each receive channel its samples from the simulated air.
#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "tools/channel/flaws/front_end.h"
#include "tools/emulator/analog/antennas.h"
#include "tools/emulator/injected_faults.h"
#include "tools/simradio/air/air_receiver.h"
#include "tools/simradio/air/loopback_cable.h"

namespace utralab::emulator {

/// Tells which direction's channel and noise a receiver on some carrier has.
struct Listening {
  std::optional<NodeRole> role;  ///< Empty for that of the nearer carrier below.
  double downlink_hz = kDefaultDownlinkHz;
  double uplink_hz = kDefaultUplinkHz;

  NodeRole role_at(double carrier_hz) const {
    const bool is_downlink = std::abs(carrier_hz - downlink_hz) <= std::abs(carrier_hz - uplink_hz);
    return role.value_or(is_downlink ? NodeRole::ue : NodeRole::nodeb);
  }
};

/// The channel model makes all antennas' samples at once, so channels that ask for the same ones in
/// turn share them. It allocates only when a stream starts or is retuned.
class AirListener {
 public:
  AirListener(Node& node, const Timekeeper& clock, InjectedFaults& faults, Listening listening);

  void use_channels(int count) { channels_ = count; }
  void tune(int channel, const ChannelTuning& tuning);
  void receive(int channel, Tick first, int divider, std::span<WireSample> samples);

 private:
  /// The antennas' samples at one rate and carrier.
  struct Tap {
    RadioEnd end{.oscillator = {}, .antennas = 0};
    NodeRole role = NodeRole::ue;
    std::unique_ptr<AirReceiver> receiver{};
    std::optional<ReceiveFrontEnd> front_end{};
    SampleTime first = 0;
    Signals samples{};
  };

  Tap& tap_for(int channel, const RadioEnd& end);
  void fill(Tap& tap, SampleTime first, int count);

  Node& node_;
  const Timekeeper& clock_;
  InjectedFaults& faults_;
  Listening listening_;
  std::uint32_t id_;
  int channels_ = 0;
  std::array<ChannelTuning, kMaxAntennas> tunings_;
  std::array<Tap, kMaxAntennas> taps_;
  LoopbackCable loopback_;
  std::vector<Complex> interleaved_;
};

}  // namespace utralab::emulator
