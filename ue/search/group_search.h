// Step 2 of the cell search: code group and frame timing from the secondary SCH.
#pragma once

#include <array>

#include "common/base/signal.h"

namespace utralab {

struct GroupCandidate {
  int group = 0;
  int first_slot_in_frame = 0;
  float score = 0;
};

inline constexpr int kGroupCandidates = 2;

/// `chips` has one channel an antenna, starts on a slot and has no carrier offset to speak of. The
/// primary code is the phase reference. Best first.
std::array<GroupCandidate, kGroupCandidates> search_groups(ConstSignals chips);

}  // namespace utralab
