#include "ue/cell/cell_front_end.h"

#include <cmath>

#include "common/dsp/kernels.h"

namespace utralab {

// The branches have room for chip-rate input that has run ahead. Whole cache lines keep the blocks
// aligned.
CellFrontEnd::CellFrontEnd(int antennas, int history_chips, bool chip_rate)
    : chip_rate_(chip_rate),
      samples_(antennas, 3 * kBlockSamples, kBlockSamples),
      branches_(kBranchesPerAntenna * antennas, padded_to_vectors(history_chips + kBlockSamples),
                kBlockSamples) {}

void CellFrontEnd::restart(SampleTime now, Slot slot) {
  samples_.restart(now);
  filtered_end_ = slot.first_chip() + kFilterAheadChips - kBlockChips;
  branches_.restart(chip_rate_ ? now / kSamplesPerChip : filtered_end_);
}

void CellFrontEnd::renumber(ChipTime chips) {
  filtered_end_ += chips;
  branches_.renumber(chips);
}

void CellFrontEnd::push(ConstSignals samples) {
  if (!chip_rate_) return samples_.append(samples.size).copy_from(samples);
  // Chips go straight to where the filter's output would.
  const Signals chips = branches_.append(samples.size);
  for (int a = 0; a < samples.channels; ++a) chips[kBranchesPerAntenna * a].copy_from(samples[a]);
}

std::optional<float> CellFrontEnd::filter_block(const CellTiming& timing) {
  if (chip_rate_) return pass_block();

  // The filter keeps one timing for the run, so take the timing of its middle.
  constexpr int kMiddle = kBlockChips / 2;
  const MatchedFilter::Window window = MatchedFilter::window(
      timing.sample_of(filtered_end_ + kMiddle) - kSamplesPerChip * kMiddle, kBlockChips);
  if (window.end() > samples_.end()) return std::nullopt;

  const Signals chips = branches_.append(kBlockChips);
  filter_.filter(window, samples_.at(window.first, window.size), timing.carrier_at(window.first),
                 chips);
  filtered_end_ += kBlockChips;
  return usable_chip_power(chips);
}

std::optional<float> CellFrontEnd::pass_block() {
  if (filtered_end_ + kBlockChips > branches_.end()) return std::nullopt;
  const ConstSignals chips = branches_.at(filtered_end_, kBlockChips);
  filtered_end_ += kBlockChips;
  float sum = 0;
  for (int a = 0; a < samples_.channels(); ++a) sum += energy(chips[kBranchesPerAntenna * a]);
  return sum / static_cast<float>(kBlockChips * samples_.channels());
}

ChipTime CellFrontEnd::received_chips(const CellTiming& timing) const {
  return chip_rate_ ? branches_.end() : std::llround(timing.chip_at(samples_.end()));
}

}  // namespace utralab
