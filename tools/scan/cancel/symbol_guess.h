// Guesses what a cell sent on all its channelisation codes in a slot, with no list of its channels.
//
// Each branch of the OVSF tree is either one channel or two smaller branches, whichever explains
// the symbols better. A channel's symbols become their conditional means: decisions where the noise
// is low, soft values where it is not, and zero on an idle code.
#pragma once

#include "common/phy/link_config.h"
#include "ue/cell/equalised_slot.h"

namespace utralab {

/// Fills `grids`, one for each port, with the pilots and those guesses. In a cell with
/// several antennas, it takes every channel to use STTD.
void guess_sent_grids(const EqualisedSlot& slot, const CellConfig& cell, Signals grids);

}  // namespace utralab
