// Step 1 of the cell search: slot timing and coarse frequency from the primary SCH.
#pragma once

#include <span>
#include <vector>

#include "common/base/signal.h"

namespace utralab {

struct SlotCandidate {
  int half_chip;  ///< Within a slot.
  double frequency_offset_hz;
  float energy;
};

class SlotSearch {
 public:
  /// A carrier 21 kHz off turns 1.4 times in one code, so the search tries several frequencies.
  static constexpr int kFrequencies = 8;
  static constexpr double kFrequencyStepHz = 6500;

  explicit SlotSearch(int most_candidates);

  /// `branches` is MatchedFilter's output: whole slots and one more. Strongest first.
  std::span<const SlotCandidate> search(ConstSignals branches);

 private:
  void add_slot(ConstSignal chips, int phase);
  void pick_peaks();

  std::size_t most_candidates_;
  std::vector<Complex> inner_weights_;
  std::vector<Complex> outer_weights_;  ///< For four frequencies at a time.
  SignalBuffer inner_;
  SignalBuffer outer_;
  std::vector<float> energy_;  ///< [frequency][phase][chip]
  std::vector<SlotCandidate> best_;
  std::vector<SlotCandidate> candidates_;
};

}  // namespace utralab
