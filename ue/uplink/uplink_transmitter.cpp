#include "ue/uplink/uplink_transmitter.h"

#include <cmath>

#include "common/base/units.h"
#include "common/dsp/kernels.h"
#include "common/phy/physical/link_timing.h"
#include "common/phy/physical/scrambling_code.h"

namespace utralab {
namespace {

constexpr auto kHsdpcchChips = [] {
  std::array<float, kSymbolChips> chips{};
  for (int i = 0; i < kSymbolChips; ++i) chips[i] = hsdpcch::kCode.chip(i);
  return chips;
}();

}  // namespace

UplinkTransmitter::UplinkTransmitter(const LinkConfig& config, DpdchTransmitter* dpdch)
    : dpdch_(dpdch),
      carrier_ratio_(config.uplink_hz / config.downlink_hz),
      scrambling_(uplink_scrambling_code(config.uplink.scrambling_code)),
      chips_(1, 2 * kBlockChips, kSymbolChips),
      shaper_(kBlockChips) {}

void UplinkTransmitter::transmit(SampleTime first_sample, const CellTiming& timing,
                                 UplinkSource& source, Signals samples) {
  // The shaper keeps one timing for the block, so take the timing of its middle.
  constexpr int kFirstToMiddleChips = kBlockChips / 2;
  const double first_chip =
      timing.chip_at(first_sample + kBlockSamples / 2) - kFirstToMiddleChips - kUplinkOffsetChips;
  if (next_sample_ != first_sample) {
    chips_.restart(Symbol::containing(std::llround(first_chip)).first_chip());
  }
  next_sample_ = first_sample + samples.size;
  while (chips_.end() < PulseShaper::chips_needed(first_chip, samples.size)) {
    const Symbol symbol = Symbol::containing(chips_.end());
    spread(symbol, source.uplink_symbol(symbol));
  }
  shaper_.shape(chips_, first_chip, samples);

  // The oscillator that shifts the downlink shifts the uplink the other way, in proportion.
  const double step_rad = timing.carrier_at(first_sample).rad_per_sample * carrier_ratio_;
  rotate(samples[0], phase_rad_, step_rad, samples[0]);
  phase_rad_ = std::remainder(phase_rad_ + step_rad * samples.size, kTwoPi);
}

void UplinkTransmitter::spread(Symbol symbol, UplinkSymbol levels) {
  std::array<float, kSymbolChips> data{};
  if (dpdch_ != nullptr) dpdch_->spread(symbol, levels, data);
  const Signal chips = chips_.append(kSymbolChips)[0];
  for (int i = 0; i < kSymbolChips; ++i) {
    chips.set(i,
              kFullPowerRms * Complex(data[i], levels.dpcch + levels.hsdpcch * kHsdpcchChips[i]));
  }
  multiply(chips, scrambling_[0].slice(symbol.chip_in_frame(), kSymbolChips), chips);
}

}  // namespace utralab
