#include "tools/channel/flaws/phase_noise.h"

#include <algorithm>
#include <cmath>

namespace utralab {
namespace {

/// sinc⁴ is 3 dB down at this share of the rate of the knots.
constexpr double kHalfPowerOfKnotRate = 0.3189;
/// The mean variance along a line between two independent values, over that of the values.
constexpr double kVarianceBetweenKnots = 2.0 / 3;

}  // namespace

PhaseNoise::PhaseNoise(const Impairments& impairments, const RadioEnd& end, Random random)
    : knot_rms_turns_(
          static_cast<float>(impairments.phase_noise_deg / 360 / std::sqrt(kVarianceBetweenKnots))),
      knot_samples_(static_cast<int>(
          std::ceil(kHalfPowerOfKnotRate * end.rate_hz / (impairments.phase_noise_khz * 1e3)))) {
  if (!is_on()) return;
  for (std::uint32_t& word : key_) word = static_cast<std::uint32_t>(random.next());
  knots_ = SignalBuffer(1, kChunkSamples / knot_samples_ + 3);
  unturned_ = SignalBuffer(end.antennas, kChunkSamples);
}

void PhaseNoise::apply(SampleTime first, Signals samples) {
  if (!is_on()) return;
  for (int done = 0; done < samples.size; done += kChunkSamples) {
    apply_to_chunk(first + done, samples.slice(done, std::min(kChunkSamples, samples.size - done)));
  }
}

void PhaseNoise::apply_to_chunk(SampleTime first, Signals samples) {
  // Only the real parts serve, and they have half of the power.
  fill_gaussian(key_, static_cast<std::uint32_t>(floor_div(first, knot_samples_)),
                std::numbers::sqrt2_v<float> * knot_rms_turns_, knots_[0]);
  unturned_.view().copy_from(samples);
  samples.clear();
  const float* knot = knots_[0].re;
  int position = floor_mod(first, knot_samples_);
  for (int done = 0; done < samples.size; ++knot, position = 0) {
    const int count = std::min(samples.size - done, knot_samples_ - position);
    const PhaseRamp ramp{knot[0], (knot[1] - knot[0]) / static_cast<float>(knot_samples_)};
    add_rotated(unturned_.view().slice(done, count), ramp, position, samples.slice(done, count));
    done += count;
  }
}

}  // namespace utralab
