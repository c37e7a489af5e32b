#include "nodeb/uplink/hsdpcch_history.h"

#include <algorithm>
#include <cmath>

#include "common/phy/transport/hsdpcch_power.h"

namespace utralab {

float least_correlation(float es_n0, float sigmas, float share_of_level) {
  return std::max(sigmas * std::sqrt(es_n0 / 2), share_of_level * es_n0);
}

std::optional<CqiReport> decide_report(const HeardReport& field, const CqiDecoder& decoder) {
  // By CqiType. Silence passes for one of the 31, 1024 or 124 words once in a thousand fields.
  constexpr std::array<float, 3> kLeastSigmas{4, 4.75F, 4.3F};
  // Part of a word, as when the UE's radio ran dry, fits several words equally well.
  constexpr float kShareOfLevel = 0.5F;

  const CqiDecision decision = decoder.decode(field.soft);
  const float sigmas = kLeastSigmas[static_cast<int>(decision.type)];
  const float share = kShareOfLevel * report_amplitude(decision.type);
  if (decision.correlation > least_correlation(field.es_n0, sigmas, share)) {
    return CqiReport{decision.cqi, decision.type, decision.pci};
  }
  return std::nullopt;
}

HsdpcchPosition HsdpcchHistory::take(Symbol symbol, CombinedBit bit) {
  const HsdpcchPosition position = hsdpcch_position(symbol);
  Heard& heard = heard_[floor_mod(position.subframe.index, kKeptSubframes)];
  if (heard.subframe != position.subframe) heard = {position.subframe};
  heard.bits[position.bit] = bit;
  return position;
}

template <int Bits>
HeardField<Bits> HsdpcchHistory::sum(Subframe first, int subframes, int first_bit) const {
  HeardField<Bits> field;
  for (const Heard& heard : heard_) {
    if (heard.subframe < first || heard.subframe >= first + subframes) continue;
    for (int i = 0; i < Bits; ++i) {
      field.soft[i] += heard.bits[first_bit + i].value;
      field.es_n0 += heard.bits[first_bit + i].es_n0;
    }
  }
  return field;
}

HeardAnswer HsdpcchHistory::answer_field(Subframe first, int subframes) const {
  return sum<hsdpcch::kAckBits>(first, subframes, 0);
}

HeardReport HsdpcchHistory::report_field(Subframe first, int subframes) const {
  return sum<hsdpcch::kCqiBits>(first, subframes, hsdpcch::kAckBits);
}

}  // namespace utralab
