#include "common/phy/estimation/symbol_correlator.h"

#include "common/dsp/kernels.h"

namespace utralab {

SymbolCorrelator::SymbolCorrelator(ChannelCode other_code, bool chip_spaced)
    : chip_spaced_(chip_spaced), by_phase_(2, kTileChips), by_sign_(2, kTileLags) {
  for (std::uint16_t i = 0; i < kSymbolChips; ++i) {
    positions_[other_code.chip(i) > 0 ? 0 : 1].push_back(i);
  }
}

void SymbolCorrelator::correlate(const SlidingSignals& branches, ChipTime first_chip,
                                 ConstSignal scrambling, TileMask tiles, Signals profiles) {
  constexpr float kMean = 1.0F / kSymbolChips;
  static constexpr std::array<Complex, 4> kSumAndDifference{kMean, kMean, kMean, -kMean};
  for_each_tile(tiles, [&](int first_lag) {
    const ConstSignals samples =
        branches.at(first_chip + (first_lag - kZeroLag) / 2, kSymbolChips + kTileChips - 1);
    for (int branch = 0; branch < samples.channels; branch += 2) {
      for (int sign = 0; sign < 2; ++sign) {
        correlate_lags(scrambling, positions_[sign], samples[branch], by_phase_[0]);
        if (!chip_spaced_) {
          correlate_lags(scrambling, positions_[sign], samples[branch + 1], by_phase_[1]);
        }
        interleave(by_phase_[0].re, by_phase_[1].re, by_sign_[sign].re, kTileChips);
        interleave(by_phase_[0].im, by_phase_[1].im, by_sign_[sign].im, kTileChips);
      }
      const std::array<ConstSignal, 2> sums{by_sign_[0], by_sign_[1]};
      mix(sums, kSumAndDifference, profiles.select(branch, 2).slice(first_lag, kTileLags));
    }
  });
}

}  // namespace utralab
