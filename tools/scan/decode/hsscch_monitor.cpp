#include "tools/scan/decode/hsscch_monitor.h"

#include <algorithm>
#include <cmath>

#include "tools/scan/scan_result.h"

namespace utralab {
namespace {

constexpr int kHsscchSpreadingFactor = 128;

// Noise and other channels fit the best of all code words to about 0.65, so a new H-RNTI needs
// well over that. A known one is a 16-bit check in itself.
constexpr float kLeastNewCorrelation = 0.8F;
constexpr float kLeastKnownCorrelation = 0.6F;

/// A code word correlates with the soft bits no better than their own signs do. Gaussian values,
/// as on an idle code or under an HS-PDSCH, reach 0.80 ± 0.02, and an HS-SCCH strong enough to be
/// new 0.85.
bool looks_like_qpsk(std::span<const SoftBit> soft) {
  constexpr float kLeastSignCorrelation = 0.83F;
  float magnitude = 0;
  float energy = 0;
  for (const float value : soft) {
    magnitude += std::abs(value);
    energy += value * value;
  }
  return magnitude > kLeastSignCorrelation * std::sqrt(energy * static_cast<float>(soft.size()));
}

/// The log-likelihood of a decoded word under a precoding. The correlation alone cannot choose:
/// where the antennas can tell the ports apart, port 0 reads an STTD channel perfectly.
float explained_energy(std::span<const EqualisedSlot> slots, int code, const Precoding& precoding,
                       const BlindHsscch& word) {
  const GridChannel channel({kHsscchSpreadingFactor, code});
  float energy = 0;
  for (const EqualisedSlot& slot : slots) {
    for (int n = 0; n < kSlotChips / kHsscchSpreadingFactor; ++n) {
      const MatchedSymbol symbol = slot.symbol(channel, n, precoding);
      if (symbol.gain > 0) energy += power_of(symbol.value) / symbol.gain;
    }
  }
  return word.correlation * word.correlation * energy;
}

}  // namespace

std::vector<HeardHsscch> HsscchMonitor::take(
    std::span<const EqualisedSlot, kSlotsPerSubframe> slots) {
  // Each known H-RNTI is a chance for noise to pass.
  const Subframe now = Subframe::containing(slots[0].slot.first_chip());
  std::erase_if(known_ues_, [&](const auto& ue) { return now - ue.second > kUeMemorySubframes; });

  std::vector<HeardHsscch> heard;
  // Code 0 holds the CPICH and the P-CCPCH.
  for (int code = 1; code < kHsscchSpreadingFactor; ++code) {
    std::optional<HeardHsscch> best;
    float best_energy = 0;
    for (const Precoding& precoding : {Precoding{}, kSttd}) {
      if (precoding.sttd && slots[0].ports() == 1) continue;
      const std::optional<BlindHsscch> word = decode(slots, code, precoding);
      if (!word) continue;
      const float energy = explained_energy(slots, code, precoding, *word);
      if (energy <= best_energy) continue;
      best = {code, precoding.sttd, *word};
      best_energy = energy;
    }
    if (!best) continue;
    known_codes_.insert(code);
    known_ues_[best->word.h_rnti] = now;
    heard.push_back(*best);
  }
  return heard;
}

std::optional<BlindHsscch> HsscchMonitor::decode(
    std::span<const EqualisedSlot, kSlotsPerSubframe> slots, int code, const Precoding& precoding) {
  // The decoder takes any scale, so keep a strong signal's soft bits from saturating.
  const float gain = std::max(precoding.gain(slots[1].gains[0]), 1.0F);
  HsscchDemodulator demodulator({kHsscchSpreadingFactor, code}, precoding,
                                PowerPlan{}.hsscch / (gain * gain));
  for (const EqualisedSlot& slot : slots) demodulator.take(slot);
  if (!known_codes_.contains(code) && !looks_like_qpsk(demodulator.soft_bits())) return {};
  const std::optional<BlindHsscch> word = decoder_.decode_blind(demodulator.soft_bits());
  // Constant symbols, as of an idle PICH or a pilot, read as the code word of all zeros.
  if (!word || (word->h_rnti == 0 && word->fields == HsscchFields{})) return {};
  const bool known = known_ues_.contains(word->h_rnti);
  if (word->correlation < (known ? kLeastKnownCorrelation : kLeastNewCorrelation)) return {};
  return word;
}

}  // namespace utralab
