#include "tools/simradio/streams/receive_chain.h"

#include <algorithm>
#include <cmath>

#include "common/base/units.h"
#include "common/dsp/kernels.h"

namespace utralab {
namespace {

constexpr double kBlockerOffsetHz = 10e6;

/// The AD9361's receive filter: Butterworth of third order, 3 dB down at 1.4 times the band's edge.
double analogue_response(double offset_hz, double bandwidth_hz) {
  return 1 / std::sqrt(1 + std::pow(offset_hz / (1.4 * bandwidth_hz / 2), 6));
}

float lna_amplitude_of(const DeviceModel& model) {
  constexpr double kRoundingDb = 0.01;
  return static_cast<float>(amplitude_from_db(model.lna_gain_db.value_or(kForever) - kRoundingDb -
                                              model.rx_gain.nominal_db()));
}

}  // namespace

ReceiveChain::ReceiveChain(const Node& node, const RadioEnd& end)
    : node_(&node),
      rate_hz_(end.rate_hz),
      front_end_(node.settings().impairments, end, node.front_end_random(Side::rx)),
      lna_amplitude_(lna_amplitude_of(node.settings().model)) {
  Random random(node.settings().channel.seed, "LNA", end.id);
  for (double& phase_rad : lna_phases_rad_) phase_rad = random.uniform(kPi / 2, 3 * kPi / 2);
}

std::array<float, kMaxAntennas> ReceiveChain::apply(
    SampleTime first, const std::array<float, kMaxAntennas>& amplitudes, Signals samples) {
  for (int i = 0; i < samples.channels; ++i) {
    if (amplitudes[i] >= lna_amplitude_) rotate(samples[i], lna_phases_rad_[i], 0, samples[i]);
  }
  const std::optional<double> blocker_db = node_->settings().blocker_db;
  if (front_end_.is_ideal() && !blocker_db) return amplitudes;
  front_end_.apply(first, amplitudes, samples);
  if (blocker_db) {
    const double level = kFullPowerRms * amplitude_from_db(*blocker_db) *
                         analogue_response(kBlockerOffsetHz, node_->tuning(Side::rx).bandwidth_hz);
    for (int i = 0; i < samples.channels; ++i) {
      add_blocker(first, static_cast<float>(level * amplitudes[i]), samples[i]);
    }
  }
  return {1, 1, 1, 1};
}

/// The digital filters remove the blocker itself, so only what it does to the converter stays:
/// nothing, until the sum clips.
void ReceiveChain::add_blocker(SampleTime first, float amplitude, Signal samples) const {
  const double turns = kBlockerOffsetHz / rate_hz_;
  const Complex step(std::polar(1.0, kTwoPi * turns));
  Complex blocker(
      std::polar<double>(amplitude, kTwoPi * std::fmod(turns * static_cast<double>(first), 1)));
  for (int n = 0; n < samples.size; ++n, blocker *= step) {
    const Complex sum = samples[n] + blocker;
    const Complex clipped(std::clamp(sum.real(), -1.F, 1.F), std::clamp(sum.imag(), -1.F, 1.F));
    samples.add(n, clipped - sum);
  }
}

}  // namespace utralab
