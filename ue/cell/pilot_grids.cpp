#include "ue/cell/pilot_grids.h"

#include "common/phy/physical/common_channels.h"

namespace utralab {

void write_pilot_grids(Symbol first, const CellConfig& cell, Signals grids) {
  grids.clear();
  for (int port = 0; port < grids.channels; ++port) {
    const GridChannel channel(pilot_code(cell, port));
    for (int n = 0; n < grids.size / kSymbolChips; ++n) {
      const float sign = pilot_sign(port, (first + n).in_frame());
      channel.add(grids[port], n, sign * pilot_amplitude(cell, port) * kPilotSymbol);
    }
  }
}

}  // namespace utralab
