// What the UE takes a cell to have sent on the codes that are not its own, around one slot.
#pragma once

#include <array>
#include <vector>

#include "common/base/air_time.h"
#include "common/phy/physical/antenna_ports.h"
#include "common/phy/physical/channel_code.h"

namespace utralab {

/// The symbols at the slot's end pair up with some of the next, and reach into it as echoes.
inline constexpr int kReplicaAheadChips = kBlockChips;

/// It keeps only the columns of the grid that hold such channels. Chips count from the slot's
/// start. Only the constructor allocates.
class Replica {
 public:
  static constexpr int kMarginChips = kSymbolChips;  ///< Before the slot, and after what is known.

  /// `columns` are one to three, with column 0 first.
  explicit Replica(std::vector<int> columns);

  /// Empties it for a slot. If that follows the last, the margin keeps the last one's end.
  void start(int ports, bool follows);
  /// Adds the n-th symbol of a code on one port.
  void add(ChannelCode code, int port, int n, Complex symbol);

  /// The ports' chips from `first_chip` on, which is a multiple of 16. `scrambling` is the frame's.
  void spread_into(Slot slot, int first_chip, ConstSignal scrambling, Signals chips) const;
  /// Adds to each port's grid what an equaliser with this gain makes of these chips on time.
  void add_to_grids(int first_chip, const WeightMatrix& gain, Signals grids);

 private:
  static constexpr int kRows = (2 * kMarginChips + kSlotChips + kReplicaAheadChips) / kGridCodes;

  int first_element(int place, int chip) const {
    return place * kRows + (chip + kMarginChips) / kGridCodes;
  }
  /// The columns that hold anything, by their places in `columns_`.
  template <class Visit>
  void for_each_used(Visit visit) const {
    for (int place = 0; place < std::ssize(columns_); ++place) {
      if (used_[place]) visit(place);
    }
  }

  std::vector<int> columns_;
  std::array<bool, 3> used_{};
  std::array<bool, 3> used_in_slot_{};
  int ports_ = 1;
  SignalBuffer symbols_;
  SignalBuffer mixed_;
};

}  // namespace utralab
