#include "common/feedback/cell_selection.h"

#include "common/phy/physical/scrambling_code.h"

namespace utralab {
namespace {

constexpr float kCellHysteresis = 1.12F;  // 0.5 dB

/// A word's last bit would reach the pilots `delay_slots` later, so it counts from the next slot.
Subframe word_for(Slot downlink_slot, int delay_slots) {
  return Subframe::containing((downlink_slot - delay_slots - kSlotsPerSubframe).first_chip());
}

}  // namespace

CellConfig config_of_cell(const CellConfig& first, int cell) {
  CellConfig config = first;
  config.scrambling_code =
      (first.scrambling_code + cell * kCodesPerGroup) % kPrimaryScramblingCodes;
  return config;
}

void CellChooser::measure(const std::array<float, kMaxCells>& powers) {
  if (powers[1 - better_] > kCellHysteresis * powers[better_]) better_ = 1 - better_;
}

Bit CellChooser::next_bit(Slot uplink_slot) {
  const Subframe word = Subframe::containing(uplink_slot.first_chip());
  const int cell = named_.find(word).value_or(better_);
  named_.record(word, cell);
  return static_cast<Bit>(cell);
}

int CellChooser::serving_cell(Slot slot) const {
  return named_.find(word_for(slot, delay_slots_)).value_or(better_);
}

void CellSelector::take_bit(Slot uplink_slot, float soft) {
  const Subframe word = Subframe::containing(uplink_slot.first_chip());
  sums_.record(word, sums_.find(word).value_or(0) + soft);
}

int CellSelector::serving_cell(Slot slot) {
  if (const std::optional<float> sum = sums_.find(word_for(slot, delay_slots_))) {
    serving_ = *sum < 0 ? 1 : 0;
  }
  return serving_;
}

}  // namespace utralab
