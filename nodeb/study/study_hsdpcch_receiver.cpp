#include "nodeb/study/study_hsdpcch_receiver.h"

#include <algorithm>
#include <cmath>

#include "common/phy/physical/link_timing.h"

namespace utralab {
namespace {

/// A word counts if it stands so far out of the noise, and has half the level expected.
bool stands_out(float correlation, float es_n0, float sigmas) {
  return correlation > std::max(sigmas * std::sqrt(es_n0 / 2), es_n0 / 2);
}

}  // namespace

StudyHsdpcchReceiver::Decision StudyHsdpcchReceiver::take(Symbol symbol, CombinedBit bit) {
  const HsdpcchPosition position = hsdpcch_position(symbol);
  if (position.subframe != subframe_) {
    subframe_ = position.subframe;
    soft_ = {};
    answer_es_n0_ = cqi_es_n0_ = 0;
  }
  soft_[position.bit] = bit.value;
  (position.bit < hsdpcch::kAckBits ? answer_es_n0_ : cqi_es_n0_) += bit.es_n0;
  Decision decision{subframe_};
  if (position.bit == hsdpcch::kAckBits - 1) decision.answers = decide_answers();
  if (position.bit == hsdpcch::kBits - 1) decision.cqi = decide_cqi();
  return decision;
}

StudyHsdpcchReceiver::Answers StudyHsdpcchReceiver::decide_answers() const {
  // Silence passes for a word 0.2 % of the time, and four of the joint words acknowledge a TTI.
  constexpr float kLeastSigmas = 2.9F;
  const auto field = std::span(soft_).first<hsdpcch::kAckBits>();
  BlockCode::Decision word = answer_code_.decode(field, 0, joint_ ? kAllAcknowledged : 0);
  if (!joint_ && word.correlation < 0) word = {kAllAcknowledged, -word.correlation};
  Answers answers{};
  for (int n = 0; n < kSlotsPerSubframe; ++n) {
    answers[n] = (word.value >> n & 1) != 0 ? HarqFeedback::ack : HarqFeedback::nack;
  }
  if (!stands_out(word.correlation, answer_es_n0_, kLeastSigmas)) answers.fill(HarqFeedback::dtx);
  return answers;
}

std::optional<int> StudyHsdpcchReceiver::decide_cqi() const {
  constexpr float kLeastSigmas = 4;
  const CqiDecision word = cqi_decoder_.decode(std::span(soft_).last<hsdpcch::kCqiBits>());
  return stands_out(word.correlation, cqi_es_n0_, kLeastSigmas) ? std::optional(word.cqi)
                                                                : std::nullopt;
}

}  // namespace utralab
