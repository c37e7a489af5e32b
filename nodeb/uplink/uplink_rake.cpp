#include "nodeb/uplink/uplink_rake.h"

#include "common/dsp/kernels.h"
#include "common/phy/estimation/branch_tap.h"
#include "common/phy/physical/link_timing.h"
#include "common/phy/physical/scrambling_code.h"

namespace utralab {
namespace {

// The middle of the search window, as a round trip. The window spans -7 to 40 µs.
constexpr int kWindowCentreChips = 64;

static_assert(kWindowCentreChips + kFilterAheadChips + 2 * kPulseReachChips < kReceiveMarginChips);

// The uplink's chips lie far under the noise, so a short filter loses nothing.
constexpr int kUplinkPulseReachChips = 3;

// The pilots fill the first half of a slot, and are one observation.
enum UplinkTarget { previous_second_half, first_half, second_half };

const WienerBank& uplink_wiener_bank() {
  constexpr int kLongestSlots = 64;
  static const WienerBank bank(std::array{-0.5, 0.0, 0.5}, kLongestSlots);
  return bank;
}

ChannelEstimator::Config uplink_estimator_config(int antennas) {
  ChannelEstimator::Config config{.links = antennas, .observations_per_slot = 1};
  config.pilot_amplitudes.fill(1);
  return config;
}

}  // namespace

UplinkRake::UplinkRake(const LinkConfig& config, SampleTime frame_start_sample,
                       RakeListener& listener, ChipListener* chip_listener)
    : antennas_(config.cell.rx_antennas),
      zero_lag_sample_(frame_start_sample + kSamplesPerChip * kWindowCentreChips),
      listener_(listener),
      chip_listener_(chip_listener),
      scrambling_(uplink_scrambling_code(config.uplink.scrambling_code)),
      samples_(antennas_, kBlockSamples, kBlockSamples),
      filter_(kSymbolChips, kUplinkPulseReachChips),
      branches_(kBranchesPerAntenna * antennas_,
                kSymbolChips + (chip_listener != nullptr ? kSlotChips : 0), kSymbolChips),
      correlator_(hsdpcch::kCode),
      estimator_(uplink_estimator_config(antennas_), uplink_wiener_bank()) {
  // Both channels are on the Q branch. With j in the reference, their bits come out real.
  const Signal code = scrambling_[0];
  for (int i = 0; i < kFrameChips; ++i) code.set(i, Complex(0, 1) * code[i]);
  for (StoredSymbol& symbol : symbols_) symbol.profiles = SignalBuffer(2 * antennas_, kLags);
  fingers_.reserve(kMaxPaths * PathDelay::kTaps * antennas_);
  finger_weights_.reserve(fingers_.capacity());
  start_at(Slot{0});
}

void UplinkRake::start_at(Slot slot) {
  first_symbol_ = Symbol::containing(slot.first_chip());
  branches_.restart(slot.first_chip() + kFilterAheadChips - kSymbolChips);
}

void UplinkRake::skip(SampleTime samples) {
  samples_.restart(samples_.end() + samples);
  const ChipTime chip = (samples_.end() - zero_lag_sample_) / kSamplesPerChip;
  start_at(Slot::containing(chip + kSymbolChips) + 1);
  estimator_.forget_gains();
}

MatchedFilter::Window UplinkRake::next_window() const {
  return MatchedFilter::window(
      static_cast<double>(zero_lag_sample_ + kSamplesPerChip * branches_.end()), kSymbolChips);
}

void UplinkRake::receive(ConstSignals samples) {
  samples_.append(samples.size).copy_from(samples);
  while (next_window().end() <= samples_.end()) {
    const float chip_power = filter_chips();
    const Symbol symbol = Symbol::containing(branches_.end() - kFilterAheadChips) - 1;
    if (symbol >= first_symbol_) process(symbol, chip_power);
  }
}

float UplinkRake::filter_chips() {
  const MatchedFilter::Window window = next_window();
  const Signals chips = branches_.append(kSymbolChips);
  filter_.filter(window, samples_.at(window.first, window.size), {}, chips);
  return usable_chip_power(chips);
}

void UplinkRake::process(Symbol symbol, float chip_power) {
  const Slot slot = Slot::containing(symbol.first_chip());
  const int bit = floor_mod(symbol.index, kSymbolsPerSlot);
  StoredSymbol& record = stored(symbol);
  record.tiles = bit < dpcch::kPilots ? estimator_.wanted_tiles() : estimator_.path_tiles();
  record.noise_power = chip_power / kSymbolChips;
  correlator_.correlate(branches_, symbol.first_chip(),
                        scrambling_[0].slice(symbol.chip_in_frame(), kSymbolChips), record.tiles,
                        record.profiles.view());
  if (bit < dpcch::kPilots) add_pilot(symbol);
  if (bit == dpcch::kPilots - 1) finish_pilots(slot);
  if (bit == dpcch::kFbiBit) {
    estimator_.estimate(second_half, channel_);
    listener_.take_fbi_bit(slot, combine(symbol, dpcch_code));
  }
  if (bit == kSymbolsPerSlot - 1) {
    const CombinedBit first = combine(symbol - 1, dpcch_code);
    const CombinedBit second = combine(symbol, dpcch_code);
    listener_.take_power_command(slot, {first.value + second.value, first.es_n0 + second.es_n0});
  }
}

void UplinkRake::add_pilot(Symbol symbol) {
  const int bit = floor_mod(symbol.index, kSymbolsPerSlot);
  const StoredSymbol& record = stored(symbol);
  const int slot_in_frame = Slot::containing(symbol.first_chip()).in_frame();
  const std::array<Complex, 2> weights{bit_level(dpcch::pilot(slot_in_frame, bit)) / dpcch::kPilots,
                                       1};
  for_each_tile(record.tiles, [&](int first) {
    for (int antenna = 0; antenna < antennas_; ++antenna) {
      const Signals sum = estimator_.observation().select(antenna, 1).slice(first, kTileLags);
      const std::array<ConstSignal, 2> terms{record.profiles[2 * antenna].slice(first, kTileLags),
                                             sum[0]};
      mix(std::span(terms).first(bit == 0 ? 1 : 2), weights, sum);
    }
  });
}

void UplinkRake::finish_pilots(Slot slot) {
  const Symbol first = Symbol::containing(slot.first_chip());
  float noise_power = 0;
  for (int bit = 0; bit < dpcch::kPilots; ++bit) noise_power += stored(first + bit).noise_power;
  estimator_.update(noise_power / (dpcch::kPilots * dpcch::kPilots));

  if (first > first_symbol_) {
    estimator_.estimate(previous_second_half, channel_);
    for (Symbol symbol = first - (kSymbolsPerSlot - dpcch::kPilots); symbol < first; ++symbol) {
      hand_over(symbol);
    }
  }
  estimator_.estimate(first_half, channel_);
  CombinedBit pilots;
  for (int bit = 0; bit < dpcch::kPilots; ++bit) {
    hand_over(first + bit);
    const CombinedBit pilot = combine(first + bit, dpcch_code);
    pilots.value += bit_level(dpcch::pilot(slot.in_frame(), bit)) * pilot.value;
    pilots.es_n0 += pilot.es_n0;
  }
  // The estimate gives the direction and this slot's pilots the size, which power control changes.
  const float es_n0 =
      pilots.value > 0 ? pilots.value * pilots.value / (pilots.es_n0 * dpcch::kPilots) : 0;
  listener_.take_pilots(slot, estimator_.signal_present(), es_n0);
}

void UplinkRake::hand_over(Symbol symbol) {
  listener_.take_hsdpcch_bit(symbol, combine(symbol, hsdpcch_code));
  if (chip_listener_ == nullptr || channel_.size == 0) return;
  chip_listener_->take_chips(symbol, combine(symbol, dpcch_code), combine_chips(symbol));
}

ConstSignal UplinkRake::combine_chips(Symbol symbol) {
  // The j undoes that in the scrambling code.
  const Complex scale(0, 1 / (kSymbolChips * stored(symbol).noise_power));
  fingers_.clear();
  finger_weights_.clear();
  for (int p = 0; p < channel_.size; ++p) {
    const PathDelay delay = channel_.delays[p];
    for (int tap = 0; tap < PathDelay::kTaps; ++tap) {
      for (int antenna = 0; antenna < antennas_; ++antenna) {
        const BranchTap finger(antenna, delay.first_tap_lag() + tap);
        fingers_.push_back(finger.in(branches_, symbol.first_chip(), kSymbolChips));
        finger_weights_.push_back(scale * delay.taps()[tap] *
                                  std::conj(channel_.gains[p][antenna]));
      }
    }
  }
  mix(fingers_, finger_weights_, combined_.view());
  multiply_conjugate(combined_[0], scrambling_[0].slice(symbol.chip_in_frame(), kSymbolChips),
                     combined_[0]);
  return combined_[0];
}

CombinedBit UplinkRake::combine(Symbol symbol, Code code) const {
  const StoredSymbol& record = stored(symbol);
  CombinedBit bit;
  for (int p = 0; p < channel_.size; ++p) {
    const PathDelay delay = channel_.delays[p];
    // A path found after this symbol came may lie outside its tiles.
    if (!has_lag(record.tiles, delay.first_tap_lag()) ||
        !has_lag(record.tiles, delay.first_tap_lag() + PathDelay::kTaps - 1)) {
      continue;
    }
    for (int antenna = 0; antenna < antennas_; ++antenna) {
      const Complex value = delay.value_in(record.profiles[2 * antenna + code]);
      bit.value += (std::conj(channel_.gains[p][antenna]) * value).real();
      bit.es_n0 += power_of(channel_.modes[p][antenna]);
    }
  }
  return {bit.value / record.noise_power, bit.es_n0 / record.noise_power};
}

}  // namespace utralab
