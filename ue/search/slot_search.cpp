#include "ue/search/slot_search.h"

#include <algorithm>
#include <array>

#include "common/base/air_time.h"
#include "common/base/units.h"
#include "common/dsp/kernels.h"
#include "common/phy/physical/sync_codes.h"

namespace utralab {
namespace {

constexpr int kRun = 16;  // Chips in the inner sequence, and runs in the outer one.
constexpr int kFrequenciesAtOnce = 4;
constexpr int kPeakWidthHalfChips = 2;

double searched_frequency_hz(int index) {
  return (index - (SlotSearch::kFrequencies - 1) / 2.0) * SlotSearch::kFrequencyStepHz;
}

}  // namespace

SlotSearch::SlotSearch(int most_candidates)
    : most_candidates_(most_candidates),
      inner_weights_(kPrimaryInner.begin(), kPrimaryInner.end()),
      inner_(1, kSlotChips + kSyncChips - kRun),
      outer_(kFrequenciesAtOnce, kSlotChips),
      energy_(kFrequencies * kSlotSamples),
      best_(kSlotSamples) {
  for (int first = 0; first < kFrequencies; first += kFrequenciesAtOnce) {
    for (int run = 0; run < kRun; ++run) {
      for (int f = first; f < first + kFrequenciesAtOnce; ++f) {
        const double turn = -kTwoPi * searched_frequency_hz(f) * run * kRun / kChipRateHz;
        outer_weights_.push_back(kPrimaryOuter[run] * Complex(std::polar(1.0, turn)));
      }
    }
  }
  candidates_.reserve(most_candidates_);
}

std::span<const SlotCandidate> SlotSearch::search(ConstSignals branches) {
  std::ranges::fill(energy_, 0.0F);
  for (int branch = 0; branch < branches.channels; ++branch) {
    for (int chip = 0; chip + 2 * kSlotChips <= branches.size; chip += kSlotChips) {
      add_slot(branches[branch].slice(chip, kSlotChips + kSyncChips), branch % 2);
    }
  }
  pick_peaks();
  return candidates_;
}

void SlotSearch::add_slot(ConstSignal chips, int phase) {
  // The code's two levels make it two filters of 16 taps, and only the outer needs a frequency.
  std::array<ConstSignal, kRun> taps;
  for (int i = 0; i < kRun; ++i) taps[i] = chips.slice(i, inner_.size());
  mix(taps, inner_weights_, inner_.view());
  for (int run = 0; run < kRun; ++run) taps[run] = inner_[0].slice(run * kRun, kSlotChips);
  for (int first = 0; first < kFrequencies; first += kFrequenciesAtOnce) {
    mix(taps, std::span(outer_weights_).subspan(first * kRun, kFrequenciesAtOnce * kRun),
        outer_.view());
    for (int f = 0; f < kFrequenciesAtOnce; ++f) {
      add_power(outer_[f], &energy_[(2 * (first + f) + phase) * kSlotChips]);
    }
  }
}

void SlotSearch::pick_peaks() {
  for (int half_chip = 0; half_chip < kSlotSamples; ++half_chip) {
    best_[half_chip] = {half_chip, 0, 0};
    for (int f = 0; f < kFrequencies; ++f) {
      const float energy = energy_[(2 * f + half_chip % 2) * kSlotChips + half_chip / 2];
      if (energy > best_[half_chip].energy) {
        best_[half_chip] = {half_chip, searched_frequency_hz(f), energy};
      }
    }
  }
  candidates_.clear();
  while (candidates_.size() < most_candidates_) {
    const SlotCandidate peak = *std::ranges::max_element(best_, {}, &SlotCandidate::energy);
    if (peak.energy <= 0) return;
    candidates_.push_back(peak);
    for (int i = -kPeakWidthHalfChips; i <= kPeakWidthHalfChips; ++i) {
      best_[floor_mod(peak.half_chip + i, kSlotSamples)].energy = 0;
    }
  }
}

}  // namespace utralab
