#include "common/dsp/matched_filter.h"

#include <array>
#include <cmath>
#include <vector>

#include "common/dsp/kernels.h"

namespace utralab {
namespace {

constexpr int kFilterTimings = 128;  // Steps a sample: the timing error stays under -48 dB.
constexpr int kFilterChips = 2 * kPulseReachChips + 1;

/// [timing][parity of the input sample][chip][output branch]
std::vector<float> matched_taps(int skipped_chips) {
  std::vector<float> taps;
  for (int timing = 0; timing < kFilterTimings; ++timing) {
    const double centre = 2 * kPulseReachChips - 1 + static_cast<double>(timing) / kFilterTimings;
    for (int parity = 0; parity < 2; ++parity) {
      for (int k = skipped_chips; k < kFilterChips - skipped_chips; ++k) {
        const double t = (2 * k + parity - centre) / 2;
        taps.push_back(static_cast<float>(root_raised_cosine(t) / 2));
        taps.push_back(static_cast<float>(root_raised_cosine(t - 0.5) / 2));
      }
    }
  }
  return taps;
}

}  // namespace

float usable_chip_power(Signals branches) {
  constexpr float kLeastPower = 1e-18F;
  constexpr float kMostPower = 1e12F;
  float sum = 0;
  for (int branch = 0; branch < branches.channels; branch += kBranchesPerAntenna) {
    sum += energy(branches[branch]);
  }
  const float power =
      sum * kBranchesPerAntenna / static_cast<float>(branches.size * branches.channels);
  if (power < kMostPower) return std::max(power, kLeastPower);
  branches.clear();
  return kLeastPower;
}

MatchedFilter::MatchedFilter(int most_chips, int reach_chips)
    : skipped_chips_(kPulseReachChips - reach_chips),
      taps_by_timing_(matched_taps(skipped_chips_)),
      derotated_(1, 2 * (most_chips + kFilterChips)),
      split_(1, most_chips + kFilterChips) {}

MatchedFilter::Window MatchedFilter::window(double first_chip_sample, int chips) {
  const std::int64_t steps = std::llround(first_chip_sample * kFilterTimings);
  return {floor_div(steps, kFilterTimings) - (2 * kPulseReachChips - 1),
          2 * (chips + kFilterChips - 1), floor_mod(steps, kFilterTimings)};
}

void MatchedFilter::filter(const Window& window, ConstSignals samples, CarrierPhase carrier,
                           Signals branches) {
  const std::size_t tap_count = taps_by_timing_.size() / kFilterTimings;
  const auto taps = std::span(taps_by_timing_).subspan(window.timing * tap_count, tap_count);
  const auto filter_plane = [&](const float* plane, float* on_chip, float* between_chips) {
    deinterleave(plane, split_[0].re, split_[0].im, window.size / 2);
    const std::array<const float*, 2> inputs{split_[0].re + skipped_chips_,
                                             split_[0].im + skipped_chips_};
    filter_pair(inputs, taps, on_chip, between_chips, branches.size);
  };
  for (int antenna = 0; antenna < samples.channels; ++antenna) {
    ConstSignal in = samples[antenna];
    if (carrier.phase_rad != 0 || carrier.rad_per_sample != 0) {
      rotate(in, -carrier.phase_rad, -carrier.rad_per_sample, derotated_[0]);
      in = derotated_[0];
    }
    filter_plane(in.re, branches[2 * antenna].re, branches[2 * antenna + 1].re);
    filter_plane(in.im, branches[2 * antenna].im, branches[2 * antenna + 1].im);
  }
}

}  // namespace utralab
