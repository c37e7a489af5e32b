#include "common/phy/estimation/symbol_correlator.h"

#include <algorithm>
#include <numeric>

namespace utralab {

static_assert(kSymbolChips + kTiles * kTileChips <= TurnedSamples::kMostChips);

SymbolCorrelator::SymbolCorrelator(ChannelCode other_code) {
  std::iota(chips_by_sign_.begin(), chips_by_sign_.end(), 0);
  std::stable_partition(chips_by_sign_.begin(), chips_by_sign_.end(),
                        [&](int i) { return other_code.chip(i) > 0; });
}

void SymbolCorrelator::correlate(const SlidingSignals& branches, ChipTime first_chip,
                                 ConstSignal scrambling, TileMask tiles, Signals profiles) {
  if (tiles == 0) return;
  std::array<std::uint16_t, kSymbolChips> places;
  place_chips(scrambling, places.data());
  const int first_tile = std::countr_zero(tiles);
  const int spanned_tiles = static_cast<int>(std::bit_width(tiles)) - first_tile;
  const ConstSignals samples = branches.at(first_chip + first_tile * kTileChips - kZeroLag / 2,
                                           kSymbolChips + spanned_tiles * kTileChips - 1);
  const Complex to_mean = std::abs(scrambling.re[0]) / kSymbolChips * Complex(1, -1);
  for (int branch = 0; branch < samples.channels; branch += 2) {
    const float step = turn_samples(samples[branch], samples[branch + 1], turned_);
    for_each_tile(tiles, [&](int first_lag) {
      const Signals out = profiles.slice(first_lag, kTileLags);
      sum_turned(turned_, first_lag - first_tile * kTileLags, places.data(), chips_by_sign_,
                 step * to_mean, out[branch], out[branch + 1]);
    });
  }
}

}  // namespace utralab
