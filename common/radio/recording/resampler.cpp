#include "common/radio/recording/resampler.h"

#include <cmath>
#include <complex>  // Before liquid.h, which looks for it.
#include <vector>

#include <liquid/liquid.h>

#include "common/dsp/kernels.h"
#include "common/dsp/pulse.h"

namespace utralab {
namespace {

constexpr int kResamplerPhases = 256;
constexpr float kStopBandDb = 70;
constexpr double kCarrierEdgeHz = (1 + kRollOff) * kChipRateHz / 2;
// At 4.8 Msps the carrier all but touches its image, where both are too weak to matter.
constexpr double kLeastTransitionHz = 400e3;

}  // namespace

Resampler::Resampler(double input_rate_hz) : ratio_(input_rate_hz / kSampleRateHz) {
  // Only what would fold onto the carrier must go. The matched filter removes the rest.
  const double lower_rate_hz = std::min(input_rate_hz, kSampleRateHz);
  const double transition_hz = std::max(lower_rate_hz - 2 * kCarrierEdgeHz, kLeastTransitionHz);
  const auto needed = static_cast<int>(
      estimate_req_filter_len(static_cast<float>(transition_hz / input_rate_hz), kStopBandDb));
  const int length = (needed + kVectorFloats - 1) / kVectorFloats * kVectorFloats;
  const auto cutoff = static_cast<float>(lower_rate_hz / 2 / input_rate_hz);
  std::vector<float> prototype(length * kResamplerPhases + 1);
  liquid_firdes_kaiser(static_cast<unsigned>(prototype.size()), cutoff / kResamplerPhases,
                       kStopBandDb, 0, prototype.data());
  taps_ = SignalBuffer(kResamplerPhases, length);
  for (int phase = 0; phase < kResamplerPhases; ++phase) {
    for (int k = 0; k < length; ++k) {
      taps_[phase].re[k] = 2 * cutoff * prototype[(k + 1) * kResamplerPhases - phase];
    }
  }
}

SampleTime Resampler::output_at(std::int64_t input) const {
  return static_cast<SampleTime>(std::ceil(static_cast<double>(input) / ratio_));
}

std::int64_t Resampler::input_phase(SampleTime output) const {
  return std::llrint(static_cast<double>(output) * ratio_ * kResamplerPhases);
}

std::int64_t Resampler::input_end(SampleTime output) const {
  return input_phase(output) / kResamplerPhases + taps_.size() / 2 + 1;
}

void Resampler::resample(const SlidingSignals& input, SampleTime first, Signals out) const {
  if (ratio_ == 1) return out.copy_from(input.at(first, out.size));
  for (int i = 0; i < out.size; ++i) {
    const ConstSignals window = input.at(input_end(first + i) - taps_.size(), taps_.size());
    const ConstSignal taps = taps_[static_cast<int>(input_phase(first + i) % kResamplerPhases)];
    for (int c = 0; c < out.channels; ++c) out[c].set(i, inner_product(window[c], taps));
  }
}

}  // namespace utralab
