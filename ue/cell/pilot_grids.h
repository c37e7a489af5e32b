// The CPICH as a cell sends it, for receivers that cancel it.
#pragma once

#include "common/base/air_time.h"
#include "common/base/signal.h"
#include "common/phy/link_config.h"

namespace utralab {

/// Fills `grids`, one for each port and whole symbols long, with the pilots alone.
void write_pilot_grids(Symbol first, const CellConfig& cell, Signals grids);

}  // namespace utralab
