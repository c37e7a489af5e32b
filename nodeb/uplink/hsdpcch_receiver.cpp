#include "nodeb/uplink/hsdpcch_receiver.h"

#include <algorithm>
#include <cmath>

#include "common/phy/physical/link_timing.h"

namespace utralab {
namespace {

// Silence passes for each word 0.35 % of the time at this threshold, and two of the joint words
// acknowledge a block; TS 25.104 8.10 allows 1 %.
constexpr float kLeastAckSigmas = 2.7F;
// A false ACK loses a block, so where the uplink is good the threshold rises with the level.
constexpr float kAckShareOfLevel = 0.35F;
// By CqiType. Silence passes for one of the 31, 1024 or 124 words once in a thousand fields.
constexpr std::array<float, 3> kLeastCqiSigmas{4, 4.75F, 4.3F};

float ack_threshold(float es_n0) {
  return std::max(kLeastAckSigmas * std::sqrt(es_n0 / 2), kAckShareOfLevel * es_n0);
}

}  // namespace

HsdpcchReceiver::HsdpcchReceiver(const HsdpcchConfig& config, bool mimo)
    : config_(config),
      mimo_(mimo),
      decoders_{CqiDecoder(), CqiDecoder(config.format, CqiType::a),
                CqiDecoder(config.format, CqiType::b)} {}

HsdpcchReceiver::Decision HsdpcchReceiver::take(Symbol symbol, CombinedBit bit) {
  const auto [subframe, position] = hsdpcch_position(symbol);
  Heard& heard = heard_[floor_mod(subframe.index, kKeptSubframes)];
  if (heard.subframe != subframe) heard = {subframe};
  heard.bits[position] = bit;

  if (position == hsdpcch::kAckBits - 1) {
    const Subframe answered = subframe - (config_.ack_repetitions - 1);
    return {.subframe = answered, .answer = decide_answer(answered)};
  }
  if (position == hsdpcch::kBits - 1) {
    const std::optional<CqiOccasion> occasion = cqi_occasion(config_, mimo_, subframe);
    if (occasion && occasion->repetition == config_.cqi_repetitions - 1) {
      const Subframe first = subframe - occasion->repetition;
      return {
          .subframe = first, .ends_report = true, .report = decide_report(first, occasion->type)};
    }
  }
  return {subframe};
}

HsdpcchReceiver::Field HsdpcchReceiver::sum_field(Subframe first, int subframes, int first_bit,
                                                  int bits) const {
  Field field;
  for (const Heard& heard : heard_) {
    if (heard.subframe < first || heard.subframe >= first + subframes) continue;
    for (int i = 0; i < bits; ++i) {
      field.soft[i] += heard.bits[first_bit + i].value;
      field.es_n0 += heard.bits[first_bit + i].es_n0;
    }
  }
  return field;
}

float HsdpcchReceiver::correlation(const Field& field, AckWord word) const {
  float sum = 0;
  for (int i = 0; const Bit bit : ack_word_bits(config_.format, word)) {
    sum += bit_level(bit) * field.soft[i++];
  }
  return sum;
}

// After a PRE comes an answer, and after an answer comes another or a POST. So the field is known
// not to be silent, which is all that the preamble is for.
bool HsdpcchReceiver::is_announced(Subframe subframe) const {
  if (!config_.preamble) return false;
  if (last_answered_ == subframe - config_.ack_repetitions) return true;
  const int preambles = preamble_subframes(config_);
  const Field field = sum_field(subframe - preambles, preambles, 0, hsdpcch::kAckBits);
  return correlation(field, AckWord::pre) > ack_threshold(field.es_n0);
}

HarqAnswer HsdpcchReceiver::decide_answer(Subframe subframe) {
  const Field field = sum_field(subframe, config_.ack_repetitions, 0, hsdpcch::kAckBits);
  float best = is_announced(subframe) ? kAckShareOfLevel * field.es_n0 : ack_threshold(field.es_n0);
  if (config_.preamble) {
    best = std::max({best, correlation(field, AckWord::pre), correlation(field, AckWord::post)});
  }
  const std::optional<int> blocks = blocks_sent_.find(subframe);
  HarqAnswer answer{HarqFeedback::dtx, HarqFeedback::dtx};
  for (const AckWord word : ack_words_for(blocks.value_or(1))) {
    const float match = correlation(field, word);
    if (match <= best) continue;
    best = match;
    answer = answer_in(word);
    if (blocks) last_answered_ = subframe;
  }
  return answer;
}

std::optional<CqiReport> HsdpcchReceiver::decide_report(Subframe subframe, CqiType type) const {
  const Field field =
      sum_field(subframe, config_.cqi_repetitions, hsdpcch::kAckBits, hsdpcch::kCqiBits);
  const CqiDecision decision = decoders_[static_cast<int>(type)].decode(field.soft);
  // Part of a word, as when the UE's radio ran dry, fits several words equally well.
  const float threshold = std::max(
      kLeastCqiSigmas[static_cast<int>(type)] * std::sqrt(field.es_n0 / 2), field.es_n0 / 2);
  if (decision.correlation <= threshold) return std::nullopt;
  return CqiReport{decision.cqi, decision.type, decision.pci};
}

}  // namespace utralab
