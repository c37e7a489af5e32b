#include "common/dsp/pulse_shaper.h"

#include <cmath>
#include <vector>

#include "common/base/air_time.h"
#include "common/dsp/integer_kernels.h"

namespace utralab {
namespace {

constexpr int kShaperTimings = 256;  // Steps a chip: the timing error stays under -48 dB.
constexpr int kShaperChips = 2 * kPulseReachChips + 1;

constexpr int kTapsPerTiming = 4 * (kShaperChips + 1);

/// [timing][pair of chips][each of the four samples of two chips][chip of the pair]
std::span<const std::int16_t> shaper_taps() {
  static const std::vector<std::int16_t> table = [] {
    std::vector<std::int16_t> taps;
    for (int timing = 0; timing < kShaperTimings; ++timing) {
      for (int n = 0; n < kTapsPerTiming; ++n) {
        const int sample = n / 2 % 4;
        const int k = 2 * (n / 8) + n % 2 - sample / 2;
        const double t =
            static_cast<double>(timing) / kShaperTimings + kPulseReachChips - k + sample % 2 * 0.5;
        taps.push_back(integer_tap(k >= 0 && k < kShaperChips ? root_raised_cosine(t) : 0));
      }
    }
    return taps;
  }();
  return table;
}

std::int64_t shaper_timing(double chip) { return std::llround(chip * kShaperTimings); }

}  // namespace

PulseShaper::PulseShaper(int most_chips)
    : taps_by_timing_(shaper_taps()), rounded_(most_chips + kShaperChips) {}

std::int64_t PulseShaper::chips_needed(double first_chip, int samples) {
  return floor_div(shaper_timing(first_chip), kShaperTimings) + samples / 2 + kPulseReachChips;
}

void PulseShaper::shape(const SlidingSignals& chips, double first_chip, Signals out) {
  const int count = out.size / 2;
  const int length = count + kShaperChips - 1;
  const ConstSignals in = chips.at(chips_needed(first_chip, out.size) - length, length);
  const auto taps = taps_by_timing_.subspan(
      floor_mod(shaper_timing(first_chip), kShaperTimings) * kTapsPerTiming, kTapsPerTiming);
  const auto shape_plane = [&](const float* plane, float* samples) {
    const float step = round_to_16_bits(std::span(plane, length), rounded_.data());
    filter_four_ways(rounded_.data(), taps, step, std::span(samples, out.size));
  };
  for (int channel = 0; channel < out.channels; ++channel) {
    shape_plane(in[channel].re, out[channel].re);
    shape_plane(in[channel].im, out[channel].im);
  }
}

}  // namespace utralab
