#include "tools/emulator/analog/air_listener.h"

#include <utility>

#include "tools/simradio/streams/host_format.h"

namespace utralab::emulator {

AirListener::AirListener(Node& node, const Timekeeper& clock, InjectedFaults& faults,
                         Listening listening)
    : node_(node),
      clock_(clock),
      faults_(faults),
      listening_(listening),
      id_(node.stream_tuning(Side::rx, {}).end.id),
      loopback_(node.air().own_seat()),
      interleaved_(kMaxPacketSamples) {
  fractional_delay_taps(0);  // Designs the filters now, and not when a transmitter is first heard.
}

void AirListener::tune(int channel, const ChannelTuning& tuning) {
  if (std::exchange(tunings_[channel], tuning) == tuning) return;
  for (Tap& tap : taps_) tap.samples = {};
}

void AirListener::receive(int channel, Tick first, int divider, std::span<WireSample> samples) {
  RadioEnd end = clock_.sample_grid(first, divider);
  end.carrier_hz = tunings_[channel].carrier_hz;
  end.antennas = std::max(channels_, channel + 1);
  end.id = id_;
  Tap& tap = tap_for(channel, end);
  const auto count = static_cast<int>(samples.size());
  if (tap.first != first / divider || tap.samples.size != count) fill(tap, first / divider, count);
  const float gain = tap.front_end->is_ideal() ? tunings_[channel].amplitude : 1;
  interleave_samples(tap.samples[channel], gain, interleaved_);
  pack_samples(std::span(interleaved_).first(count), samples);
}

AirListener::Tap& AirListener::tap_for(int channel, const RadioEnd& end) {
  const auto shared = std::ranges::find(taps_, end, &Tap::end);
  if (shared != taps_.end()) return *shared;
  Tap& own = taps_[channel];
  const NodeRole role = listening_.role_at(end.carrier_hz);
  if (own.end.antennas != end.antennas || own.role != role) {
    DeviceSettings settings = node_.settings();
    settings.role = role;
    own.receiver = std::make_unique<AirReceiver>(node_.air(), settings, end.antennas);
  }
  own.front_end.emplace(node_.settings().impairments, end, node_.front_end_random(Side::rx));
  own.end = end;
  own.role = role;
  own.samples = {};
  return own;
}

void AirListener::fill(Tap& tap, SampleTime first, int count) {
  constexpr float kFadeAmplitude = 1e-3F;  // -60 dB
  const bool faded = faults_.lasting(FaultKind::fade, tap.end.air_s_of(first)) != nullptr;
  tap.first = first;
  tap.samples = tap.receiver->receive(tap.end, first, count, faded ? kFadeAmplitude : 1);
  if (node_.settings().cables.loopback) {
    RadioEnd cabled = tap.end;
    const double sent_hz = node_.air().own_seat().transmission.load().value().end.carrier_hz;
    if (std::abs(sent_hz - cabled.carrier_hz) <= kSameCarrierHz) cabled.carrier_hz = sent_hz;
    loopback_.add_to(cabled, first, tap.samples);
  }

  std::array<float, kMaxAntennas> amplitudes{};
  for (int channel = 0; channel < tap.samples.channels; ++channel) {
    amplitudes[channel] = tunings_[channel].amplitude;
    if (tunings_[channel].phase_rad == 0) continue;
    const Complex turn = std::polar(1.0F, tunings_[channel].phase_rad);
    apply_iq_map({.from_i = turn, .from_q = turn * Complex(0, 1), .offset = {}},
                 tap.samples[channel]);
  }
  if (!tap.front_end->is_ideal()) tap.front_end->apply(first, amplitudes, tap.samples);
}

}  // namespace utralab::emulator
