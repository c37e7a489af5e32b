// Both ends' traces on one count of slots, found without a common clock.
#pragma once

#include "tools/latency/end_trace.h"

namespace utralab {

struct LinkTrace {
  EndTrace nodeb;
  EndTrace ue;  ///< Its marks have the Node B's numbers.
  /// From a little after the Node B first heard the UE until a little before either trace ends.
  /// Empty if it never did.
  Slot first_slot{};
  Slot end_slot{};
};

/// The traces may come in either order. The SFN places each of the UE's links but for a multiple
/// of 40.96 s, and the power commands that it heard settle the rest. A link that fits nowhere is
/// left out. Throws InputError if both traces are of one end, or if none of the UE's links fits.
LinkTrace join_traces(EndTrace first, EndTrace second);

}  // namespace utralab
