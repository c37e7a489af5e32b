#include "ue/cell/cpich_correlator.h"

#include <algorithm>

#include "common/dsp/kernels.h"
#include "common/phy/physical/common_channels.h"
#include "ue/cell/port_links.h"

namespace utralab {

CpichCorrelator::CpichCorrelator(const CellConfig& cell, int antennas)
    : antennas_(antennas),
      correlator_(pilot_code(cell, 2)),
      symbol_profiles_{SignalBuffer(2 * antennas, kLags), SignalBuffer(2 * antennas, kLags)} {}

void CpichCorrelator::correlate(const SlidingSignals& branches, Block block, ConstSignal scrambling,
                                TileMask tiles, Signals links) {
  for (int n = 0; n < 2; ++n) {
    const int chip = n * kSymbolChips;
    correlator_.correlate(branches, block.first_chip() + chip,
                          scrambling.slice(block.chip_in_frame() + chip, kSymbolChips), tiles,
                          symbol_profiles_[n].view());
  }

  // Over a block's two symbols, the two patterns on a code are orthogonal.
  const int ports = links.channels / antennas_;
  const int patterns = std::min(ports, 2);
  std::array<Complex, 4> weights;
  for (int n = 0; n < 2; ++n) {
    for (int port = 0; port < patterns; ++port) {
      weights[n * patterns + port] = pilot_sign(port, block.chip_in_frame() / kSymbolChips + n) *
                                     std::conj(kPilotSymbol) / 2.0F;
    }
  }
  for_each_tile(tiles, [&](int first) {
    for (int antenna = 0; antenna < antennas_; ++antenna) {
      for (int port = 0; port < ports; port += 2) {
        const int code = 2 * antenna + port / 2;
        const std::array<ConstSignal, 2> symbols{symbol_profiles_[0][code].slice(first, kTileLags),
                                                 symbol_profiles_[1][code].slice(first, kTileLags)};
        mix(symbols, weights,
            links.select(link_index(ports, antenna, port), patterns).slice(first, kTileLags));
      }
    }
  });
}

}  // namespace utralab
