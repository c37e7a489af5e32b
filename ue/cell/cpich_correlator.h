// Tells the ports' pilots apart (TS 25.211 5.3.3.1, TR 25.869 5.3.1): a lag profile for each link.
#pragma once

#include <array>

#include "common/phy/estimation/symbol_correlator.h"
#include "common/phy/link_config.h"

namespace utralab {

/// Only the constructor allocates.
class CpichCorrelator {
 public:
  CpichCorrelator(const CellConfig& cell, int antennas);

  /// Fills these tiles of `links`, which has a channel for each link_index() of the ports that are
  /// wanted. `branches` is MatchedFilter's output, and `scrambling` the whole frame's.
  void correlate(const SlidingSignals& branches, Block block, ConstSignal scrambling,
                 TileMask tiles, Signals links);

 private:
  int antennas_;
  SymbolCorrelator correlator_;
  std::array<SignalBuffer, 2> symbol_profiles_;
};

}  // namespace utralab
