#include "common/dsp/pulse_shaper.h"

#include <cmath>
#include <vector>

#include "common/base/air_time.h"
#include "common/dsp/kernels.h"

namespace utralab {
namespace {

constexpr int kShaperTimings = 256;  // Steps a chip: the timing error stays under -48 dB.
constexpr int kShaperChips = 2 * kPulseReachChips + 1;

const std::vector<float>& shaper_taps() {
  static const std::vector<float> table = [] {
    std::vector<float> taps;
    for (int timing = 0; timing < kShaperTimings; ++timing) {
      for (int k = 0; k < kShaperChips; ++k) {
        const double t = static_cast<double>(timing) / kShaperTimings + kPulseReachChips - k;
        taps.push_back(static_cast<float>(root_raised_cosine(t)));
        taps.push_back(static_cast<float>(root_raised_cosine(t + 0.5)));
      }
    }
    return taps;
  }();
  return table;
}

std::int64_t shaper_timing(double chip) { return std::llround(chip * kShaperTimings); }

}  // namespace

PulseShaper::PulseShaper(int most_chips) : taps_by_timing_(shaper_taps()), phases_(1, most_chips) {}

std::int64_t PulseShaper::chips_needed(double first_chip, int samples) {
  return floor_div(shaper_timing(first_chip), kShaperTimings) + samples / 2 + kPulseReachChips;
}

void PulseShaper::shape(const SlidingSignals& chips, double first_chip, Signals out) {
  const int count = out.size / 2;
  const int length = count + kShaperChips - 1;
  const ConstSignals in = chips.at(chips_needed(first_chip, out.size) - length, length);
  const auto taps = taps_by_timing_.subspan(
      floor_mod(shaper_timing(first_chip), kShaperTimings) * 2 * kShaperChips, 2 * kShaperChips);
  const auto shape_plane = [&](const float* plane, float* samples) {
    float* even = phases_[0].re;
    float* odd = phases_[0].im;
    filter_pair({&plane, 1}, taps, even, odd, count);
    interleave(even, odd, samples, count);
  };
  for (int channel = 0; channel < out.channels; ++channel) {
    shape_plane(in[channel].re, out[channel].re);
    shape_plane(in[channel].im, out[channel].im);
  }
}

}  // namespace utralab
