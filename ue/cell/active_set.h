// The cells that the UE follows: one, or two with cell selection. It gives each slot once, from the
// cell that serves the UE in that slot.
#pragma once

#include <memory>
#include <vector>

#include "common/feedback/cell_selection.h"
#include "ue/cell/cell_receiver.h"

namespace utralab {

/// The calls are CellReceiver's.
class ActiveSet {
 public:
  ActiveSet(const LinkConfig& config, const CellReceiver::Config& receiver, Crew& crew);

  /// With two cells, either may be the one that was found.
  void start(const FoundCell& found, SampleTime now);
  void resume(SampleTime now);
  void forget_gains() {
    for (const auto& cell : cells_) cell->forget_gains();
  }
  void set_effort(ReceiverEffort effort) {
    for (const auto& cell : cells_) cell->set_effort(effort);
  }
  void renumber(std::int64_t frames);
  void push(ConstSignals samples);
  const EqualisedSlot* next_slot();
  bool signal_present() const;

  /// The uplink keeps to this cell's timing and carrier. The beam that it is told to expect holds
  /// for whichever cell serves.
  CellReceiver& first() { return *cells_.front(); }
  /// That of the latest slot.
  int serving_cell() const { return serving_; }
  /// For the FBI field; empty unless the UE selects.
  std::optional<Bit> selection_bit(Slot uplink_slot);

 private:
  void measure();

  CellConfig first_config_;
  std::optional<int> second_code_;
  bool selects_;
  std::vector<std::unique_ptr<CellReceiver>> cells_;
  CellChooser chooser_;
  int serving_ = 0;
  std::optional<Slot> next_slot_;  ///< The cells finish a slot at slightly different times.
};

}  // namespace utralab
