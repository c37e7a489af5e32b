#include "nodeb/uplink/hsdpcch_receiver.h"

#include <algorithm>
#include <cmath>

#include "common/phy/physical/link_timing.h"

namespace utralab {
namespace {

// Silence passes for an ACK 0.35 % of the time at this threshold; TS 25.104 8.10 allows 1 %.
constexpr float kLeastAckSigmas = 2.7F;
// A false ACK loses a block, so where the uplink is good the threshold rises with the level.
constexpr float kAckShareOfLevel = 0.35F;
constexpr float kLeastCqiSigmas = 4;

}  // namespace

HsdpcchReceiver::Decision HsdpcchReceiver::take(Symbol symbol, CombinedBit bit) {
  const HsdpcchPosition position = hsdpcch_position(symbol);
  if (position.subframe != subframe_) bits_.fill({});
  subframe_ = position.subframe;
  bits_[position.bit] = bit;
  Decision decision{subframe_, std::nullopt, std::nullopt};
  if (position.bit == hsdpcch::kAckBits - 1) decision.feedback = decide_feedback();
  if (position.bit == hsdpcch::kBits - 1) decision.cqi = decide_cqi();
  return decision;
}

HarqFeedback HsdpcchReceiver::decide_feedback() const {
  float toward_ack = 0;
  float es_n0 = 0;
  for (int i = 0; i < hsdpcch::kAckBits; ++i) {
    toward_ack += bit_level(kAckWord[i]) * bits_[i].value;
    es_n0 += bits_[i].es_n0;
  }
  const float threshold =
      std::max(kLeastAckSigmas * std::sqrt(es_n0 / 2), kAckShareOfLevel * es_n0);
  if (std::abs(toward_ack) <= threshold) return HarqFeedback::dtx;
  return toward_ack > 0 ? HarqFeedback::ack : HarqFeedback::nack;
}

std::optional<int> HsdpcchReceiver::decide_cqi() const {
  std::array<float, hsdpcch::kCqiBits> soft{};
  float es_n0 = 0;
  for (int i = 0; i < hsdpcch::kCqiBits; ++i) {
    soft[i] = bits_[hsdpcch::kAckBits + i].value;
    es_n0 += bits_[hsdpcch::kAckBits + i].es_n0;
  }
  const CqiDecision decision = cqi_decoder_.decode(soft);
  // Part of a word, as when the UE's radio ran dry, fits several words equally well.
  const float threshold = std::max(kLeastCqiSigmas * std::sqrt(es_n0 / 2), es_n0 / 2);
  return decision.correlation > threshold ? std::optional(decision.cqi) : std::nullopt;
}

}  // namespace utralab
