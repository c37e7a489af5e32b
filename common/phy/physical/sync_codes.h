// The synchronisation channel: TS 25.213 5.2.3 and TS 25.211 5.3.3.5.
#pragma once

#include <array>

#include "common/base/signal.h"

namespace utralab {

inline constexpr int kSyncChips = 256;
inline constexpr int kSecondarySyncCodes = 16;
inline constexpr int kCodeGroups = 64;

/// Each code is 16 copies of an inner sequence of 16 chips, signed by an outer sequence.
using SyncSequence = std::array<float, 16>;
inline constexpr SyncSequence kPrimaryInner{1, 1, 1, 1, 1, 1, -1, -1, 1, -1, 1, -1, 1, -1, -1, 1};
inline constexpr SyncSequence kPrimaryOuter{1, 1, 1, -1, -1, 1, -1, -1, 1, 1, 1, -1, 1, -1, 1, 1};
inline constexpr SyncSequence kSecondaryInner{1, 1, 1, 1, 1, 1, -1, -1, -1, 1, -1, 1, -1, 1, 1, -1};

/// `code` counts from 0, where the standard counts from 1.
SyncSequence secondary_outer(int code);

/// Table 4: the secondary code, from 0, that a cell of this code group sends in this slot.
int secondary_code_of(int group, int slot_in_frame);

/// The 17 codes as chips of unit power.
class SyncCodes {
 public:
  SyncCodes();

  ConstSignal primary() const { return chips_[kSecondarySyncCodes]; }
  ConstSignal secondary(int group, int slot_in_frame) const {
    return chips_[secondary_code_of(group, slot_in_frame)];
  }

 private:
  SignalBuffer chips_;
};

/// TSTD: a cell with transmit diversity sends the SCH on its two branches in turn.
constexpr int sync_port(bool diversity, int slot_in_frame) {
  return diversity ? slot_in_frame % 2 : 0;
}

}  // namespace utralab
