#include "common/dsp/matched_filter.h"

#include <cmath>
#include <vector>

#include "common/dsp/integer_kernels.h"
#include "common/dsp/kernels.h"

namespace utralab {
namespace {

constexpr int kFilterTimings = 128;  // Steps a sample: the timing error stays under -48 dB.
constexpr int kFilterChips = 2 * kPulseReachChips + 1;

constexpr int kTapsPerChip = 4;

/// [timing][chip][output branch][parity of the input sample]
std::span<const std::int16_t> matched_taps() {
  static const std::vector<std::int16_t> table = [] {
    std::vector<std::int16_t> taps;
    for (int timing = 0; timing < kFilterTimings; ++timing) {
      const double centre = 2 * kPulseReachChips - 1 + static_cast<double>(timing) / kFilterTimings;
      for (int n = 0; n < kFilterChips * kTapsPerChip; ++n) {
        const int sample = 2 * (n / kTapsPerChip) + n % 2 - n / 2 % 2;
        taps.push_back(integer_tap(root_raised_cosine((sample - centre) / 2) / 2));
      }
    }
    return taps;
  }();
  return table;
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
      taps_by_timing_(matched_taps()),
      derotated_(1, 2 * (most_chips + kFilterChips)),
      rounded_(derotated_.size()) {}

MatchedFilter::Window MatchedFilter::window(double first_chip_sample, int chips) {
  const std::int64_t steps = std::llround(first_chip_sample * kFilterTimings);
  return {floor_div(steps, kFilterTimings) - (2 * kPulseReachChips - 1),
          2 * (chips + kFilterChips - 1), floor_mod(steps, kFilterTimings)};
}

void MatchedFilter::filter(const Window& window, ConstSignals samples, CarrierPhase carrier,
                           Signals branches) {
  const int used_chips = kFilterChips - 2 * skipped_chips_;
  const auto taps = taps_by_timing_.subspan(
      (window.timing * kFilterChips + skipped_chips_) * kTapsPerChip, used_chips * kTapsPerChip);
  const auto filter_plane = [&](const float* plane, float* on_chip, float* between_chips) {
    const std::span<const float> used(plane + 2 * skipped_chips_, window.size - 4 * skipped_chips_);
    const float step = round_to_16_bits(used, rounded_.data());
    filter_two_ways(rounded_.data(), taps, step, on_chip, between_chips, branches.size);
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
