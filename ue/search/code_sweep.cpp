#include "ue/search/code_sweep.h"

#include <algorithm>
#include <cmath>

#include "common/base/units.h"
#include "common/dsp/fft.h"
#include "common/dsp/kernels.h"
#include "common/dsp/matched_filter.h"
#include "ue/search/pilot_search.h"
#include "ue/search/slot_search.h"

namespace utralab {
namespace {

constexpr int kSweepFirstSample = 2 * kPulseReachChips;
// Noise lifts one of a code's timings this far over their mean for one code in a hundred. The
// pilot's own energy then decides.
constexpr float kLeastSweepPeak = 16;
constexpr float kLeastSweptShare = 0.01F;

SignalBuffer sweep_branches(ConstSignals samples) {
  constexpr int kRunChips = kSymbolChips;
  const int runs = (samples.size / kSamplesPerChip - 2 * kPulseReachChips - 2) / kRunChips;
  SignalBuffer branches(kBranchesPerAntenna * samples.channels, runs * kRunChips);
  MatchedFilter filter(kRunChips);
  for (int chip = 0; chip < branches.size(); chip += kRunChips) {
    const auto window = MatchedFilter::window(kSweepFirstSample + 2 * chip, kRunChips);
    filter.filter(window, samples.slice(static_cast<int>(window.first), window.size), {},
                  branches.view().slice(chip, kRunChips));
  }
  return branches;
}

/// For both phases, summed over the antennas and folded onto one frame.
SignalBuffer product_spectra(ConstSignals branches, Fft& fft) {
  SignalBuffer spectra(kBranchesPerAntenna, kFrameChips);
  for (int branch = 0; branch < branches.channels; ++branch) {
    for (int chip = 0; chip + kSymbolChips < branches.size; chip += kSymbolChips) {
      add_conjugate_product(branches[branch].slice(chip, kSymbolChips),
                            branches[branch].slice(chip + kSymbolChips, kSymbolChips), 1,
                            spectra[branch % 2].slice(chip % kFrameChips, kSymbolChips));
    }
  }
  for (int phase = 0; phase < kBranchesPerAntenna; ++phase) {
    fft.forward(spectra[phase], spectra[phase]);
  }
  return spectra;
}

/// Where the frame starts, in half chips, if any timing stands out.
class TimingSweep {
 public:
  explicit TimingSweep(ConstSignals branches) : spectra_(product_spectra(branches, fft_)) {}

  std::optional<int> frame_start(int code) {
    constexpr int kRest = kFrameChips - kSymbolChips;
    scrambling_.select(code);
    const ConstSignal chips = scrambling_.chips();
    const Signal reference = work_[0];
    multiply_conjugate(chips.slice(0, kRest), chips.slice(kSymbolChips, kRest),
                       reference.slice(0, kRest));
    multiply_conjugate(chips.slice(kRest, kSymbolChips), chips.slice(0, kSymbolChips),
                       reference.slice(kRest, kSymbolChips));
    fft_.forward(reference, reference);
    std::ranges::fill(powers_, 0.0F);
    float total = 0;
    for (int phase = 0; phase < kBranchesPerAntenna; ++phase) {
      multiply_conjugate(spectra_[phase], reference, work_[1]);
      fft_.inverse(work_[1], work_[1]);
      add_power(work_[1], &powers_[phase * kFrameChips]);
      total += energy(work_[1]);
    }
    const float least = kLeastSweepPeak * total / kFrameSamples;
    if (std::ranges::none_of(powers_, [least](float power) { return power > least; })) return {};
    const auto peak = static_cast<int>(std::ranges::max_element(powers_) - powers_.begin());
    return 2 * (peak % kFrameChips) + peak / kFrameChips;
  }

 private:
  Fft fft_{kFrameChips};
  SignalBuffer spectra_;
  DownlinkScramblingCode scrambling_;
  SignalBuffer work_{2, kFrameChips};
  std::vector<float> powers_ = std::vector<float>(kFrameSamples);
};

FoundCell swept_cell(ConstSignals branches, int code, int half_chip, double most_offset_hz) {
  const int first = half_chip / 2 % kSymbolChips;
  const int first_in_frame = floor_mod(first - half_chip / 2, kFrameChips);
  SignalBuffer chips(branches.channels / kBranchesPerAntenna, branches.size - kSymbolChips);
  PilotSearch pilots(chips.channels(), chips.size());
  const auto share_at = [&](double offset_hz) {
    for (int antenna = 0; antenna < chips.channels(); ++antenna) {
      rotate(branches[kBranchesPerAntenna * antenna + half_chip % 2].slice(first, chips.size()), 0,
             -kTwoPi * offset_hz / kChipRateHz, chips[antenna]);
    }
    return pilots.pilot_share(chips.view(), code, first_in_frame);
  };
  FoundCell cell{code, static_cast<double>(kSweepFirstSample + half_chip)};
  const auto steps = static_cast<int>(most_offset_hz / SlotSearch::kFrequencyStepHz);
  for (int step = -steps; step <= steps; ++step) {
    const float share = share_at(step * SlotSearch::kFrequencyStepHz);
    if (share <= cell.cpich_ec_io) continue;
    cell.cpich_ec_io = share;
    cell.frequency_offset_hz = step * SlotSearch::kFrequencyStepHz + pilots.frequency_offset_hz();
  }
  return cell;
}

}  // namespace

std::vector<FoundCell> sweep_codes(ConstSignals samples, std::span<const int> scrambling_codes,
                                   double most_offset_hz) {
  const SignalBuffer branches = sweep_branches(samples);
  TimingSweep sweep(branches.view());
  std::vector<FoundCell> cells;
  for (const int code : scrambling_codes) {
    const std::optional<int> half_chip = sweep.frame_start(code);
    if (!half_chip) continue;
    FoundCell cell = swept_cell(branches.view(), code, *half_chip, most_offset_hz);
    cell.frame_start_sample +=
        std::round((samples.size / 2.0 - cell.frame_start_sample) / kFrameSamples) * kFrameSamples;
    if (cell.cpich_ec_io >= kLeastSweptShare) cells.push_back(cell);
  }
  std::ranges::sort(cells, std::greater(), &FoundCell::cpich_ec_io);
  return cells;
}

}  // namespace utralab
