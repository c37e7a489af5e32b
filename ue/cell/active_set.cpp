#include "ue/cell/active_set.h"

#include <algorithm>

namespace utralab {

ActiveSet::ActiveSet(const LinkConfig& config, const CellReceiver::Config& receiver, Crew& crew)
    : first_config_(config.cell),
      selects_(config.cell_selection == CellSelection::fast),
      chooser_(config.diversity.delay_slots) {
  for (int cell = 0; cell < (selects_ ? kMaxCells : 1); ++cell) {
    cells_.push_back(std::make_unique<CellReceiver>(receiver));
    cells_.back()->share_work_with(crew);
  }
  if (config.cell_selection != CellSelection::off) {
    second_code_ = config_of_cell(config.cell, 1).scrambling_code;
  }
}

void ActiveSet::start(const FoundCell& found, SampleTime now) {
  CellConfig first = first_config_;
  if (found.scrambling_code != second_code_) first.scrambling_code = found.scrambling_code;
  for (int cell = 0; cell < std::ssize(cells_); ++cell) {
    FoundCell member = found;
    member.scrambling_code = config_of_cell(first, cell).scrambling_code;
    cells_[cell]->start(member, now);
  }
  chooser_.reset();
  next_slot_.reset();
}

void ActiveSet::resume(SampleTime now) {
  for (const auto& cell : cells_) cell->resume(now);
}

void ActiveSet::renumber(std::int64_t frames) {
  for (const auto& cell : cells_) cell->renumber(frames);
  if (next_slot_) next_slot_ = *next_slot_ + frames * kSlotsPerFrame;
}

void ActiveSet::push(ConstSignals samples) {
  for (const auto& cell : cells_) cell->push(samples);
}

const EqualisedSlot* ActiveSet::next_slot() {
  if (!selects_) return first().next_slot();
  for (int cell = 0; cell < kMaxCells; ++cell) {
    cells_[cell]->expect_as(first());
    while (const EqualisedSlot* slot = cells_[cell]->next_slot()) {
      if (chooser_.serving_cell(slot->slot) != cell || (next_slot_ && slot->slot < *next_slot_)) {
        continue;
      }
      serving_ = cell;
      next_slot_ = slot->slot + 1;
      measure();
      return slot;
    }
  }
  return nullptr;
}

bool ActiveSet::signal_present() const {
  return std::ranges::any_of(cells_, &CellReceiver::signal_present);
}

std::optional<Bit> ActiveSet::selection_bit(Slot uplink_slot) {
  return selects_ ? std::optional(chooser_.next_bit(uplink_slot)) : std::nullopt;
}

void ActiveSet::measure() {
  std::array<float, kMaxCells> powers{};
  for (int cell = 0; cell < kMaxCells; ++cell) {
    const WeightMatrix gram = cells_[cell]->predicted_gram();
    for (int port = 0; port < kMaxAntennas; ++port) powers[cell] += gram[port][port].real();
  }
  chooser_.measure(powers);
}

}  // namespace utralab
