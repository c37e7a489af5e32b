#include "ue/downlink/hspdsch_pair_detector.h"

#include <algorithm>
#include <cmath>

#include "common/dsp/kernels.h"

namespace utralab {

void HspdschStreams::take_two(const EqualisedSlot& slot, const BeamsOfTwo& beams) {
  for (int stream = 0; stream < 2; ++stream) matched[stream].take(slot, {beams[stream]});
  const int position = HspdschPosition(slot.slot).slot;
  for (int half = 0; half < 2; ++half) {
    cross[2 * position + half] = GramOfTwo::of(slot.gains[half], beams).cross;
  }
}

HspdschPairDetector::HspdschPairDetector()
    : matched_(2, kMaxHspdschCodes * kHspdschSymbols),
      known_(1, matched_.size()),
      cleaned_(1, matched_.size()),
      gains_(matched_.size()),
      soft_(kMaxChannelBits) {}

void HspdschPairDetector::start(const HspdschStreams& streams, int first_code, int codes) {
  symbols_ = codes * kHspdschSymbols;
  float gain_sum = 0;
  float squared_gain_sum = 0;
  for (int half = 0; half < HspdschSubframe::kHalves; ++half) {
    const GramOfTwo gram{{streams.matched[0].gains[half], streams.matched[1].gains[half]},
                         streams.cross[half]};
    for (const float own : gram.own) {
      gain_sum += own;
      squared_gain_sum += own * own + power_of(gram.cross);
    }
    grams_[half] = gram;
  }
  const float energy =
      streams.matched[0].energy(first_code, codes) + streams.matched[1].energy(first_code, codes);
  const float power = hspdsch_code_power(energy, gain_sum, squared_gain_sum);
  for (GramOfTwo& gram : grams_) gram = gram.times(kGridCodes * power);
  for (int stream = 0; stream < 2; ++stream) {
    streams.matched[stream].copy_codes(first_code, kGridCodes * std::sqrt(power),
                                       matched_[stream].slice(0, symbols_));
  }
}

float HspdschPairDetector::es_n0(int stream) const {
  float sum = 0;
  for (const GramOfTwo& gram : grams_) sum += gram.beside_other(stream);
  return sum / HspdschSubframe::kHalves;
}

bool HspdschPairDetector::is_worth_cancelling() const {
  constexpr float kLeastGain = 1.023F;
  return std::ranges::any_of(grams_, [](const GramOfTwo& gram) {
    return gram.own[0] > kLeastGain * gram.beside_other(0) ||
           gram.own[1] > kLeastGain * gram.beside_other(1);
  });
}

std::span<const SoftBit> HspdschPairDetector::soft_bits(int stream, Modulation modulation) {
  Cleanings cleanings;
  std::ranges::transform(grams_, cleanings.begin(), [stream](const GramOfTwo& gram) {
    return Cleaning{gram.leak_into(stream) / (1 + gram.own[1 - stream]), gram.beside_other(stream)};
  });
  return clean_and_demodulate(stream, modulation, matched_[1 - stream], cleanings);
}

std::span<const SoftBit> HspdschPairDetector::soft_bits_without_other(
    int stream, Modulation modulation, Modulation other_modulation,
    std::span<const Bit> other_bits) {
  modulate(other_modulation, other_bits, known_[0].slice(0, symbols_));
  Cleanings cleanings;
  std::ranges::transform(grams_, cleanings.begin(), [stream](const GramOfTwo& gram) {
    return Cleaning{gram.leak_into(stream), gram.own[stream]};
  });
  return clean_and_demodulate(stream, modulation, known_[0], cleanings);
}

std::span<const SoftBit> HspdschPairDetector::clean_and_demodulate(int stream,
                                                                   Modulation modulation,
                                                                   ConstSignal other,
                                                                   const Cleanings& cleanings) {
  constexpr int kRun = HspdschSubframe::kSymbolsPerHalf;
  static_assert(kRun % kVectorFloats == 0);
  for (int first = 0; first < symbols_; first += kRun) {
    const Cleaning& cleaning = cleanings[first / kRun % HspdschSubframe::kHalves];
    const std::array<ConstSignal, 2> terms{matched_[stream].slice(first, kRun),
                                           other.slice(first, kRun)};
    mix(terms, std::array<Complex, 2>{1, -cleaning.leak}, cleaned_.view().slice(first, kRun));
    std::fill_n(&gains_[first], kRun, cleaning.gain);
  }
  const auto soft = std::span(soft_).first(symbols_ * bits_per_symbol(modulation));
  demodulate(modulation, cleaned_[0].slice(0, symbols_), std::span(gains_).first(symbols_), soft);
  return soft;
}

}  // namespace utralab
