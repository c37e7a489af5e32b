#include "nodeb/uplink/hsdpcch_receiver.h"

#include <algorithm>

namespace utralab {
namespace {

// Silence passes for each word 0.35 % of the time at this threshold, and two of the joint words
// acknowledge a block; TS 25.104 8.10 allows 1 %.
constexpr float kLeastAckSigmas = 2.7F;
// A false ACK loses a block, so where the uplink is good the threshold rises with the level.
constexpr float kAckShareOfLevel = 0.35F;

float ack_threshold(float es_n0) {
  return least_correlation(es_n0, kLeastAckSigmas, kAckShareOfLevel);
}

}  // namespace

HsdpcchReceiver::HsdpcchReceiver(const HsdpcchConfig& config, bool mimo)
    : config_(config),
      mimo_(mimo),
      decoders_{CqiDecoder(), CqiDecoder(config.format, CqiType::a),
                CqiDecoder(config.format, CqiType::b)} {}

HsdpcchReceiver::Decision HsdpcchReceiver::take(Symbol symbol, CombinedBit bit) {
  const auto [subframe, position] = history_.take(symbol, bit);
  if (position == hsdpcch::kAckBits - 1) {
    const Subframe answered = subframe - (config_.ack_repetitions - 1);
    return {.subframe = answered, .answer = decide_answer(answered)};
  }
  if (position == hsdpcch::kBits - 1) {
    const std::optional<CqiOccasion> occasion = cqi_occasion(config_, mimo_, subframe);
    if (occasion && occasion->repetition == config_.cqi_repetitions - 1) {
      const Subframe first = subframe - occasion->repetition;
      return {.subframe = first,
              .ends_report = true,
              .report = decide_report(history_.report_field(first, config_.cqi_repetitions),
                                      decoders_[static_cast<int>(occasion->type)])};
    }
  }
  return {subframe};
}

float HsdpcchReceiver::correlation(const HeardAnswer& field, AckWord word) const {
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
  const HeardAnswer field = history_.answer_field(subframe - preambles, preambles);
  return correlation(field, AckWord::pre) > ack_threshold(field.es_n0);
}

HarqAnswer HsdpcchReceiver::decide_answer(Subframe subframe) {
  const HeardAnswer field = history_.answer_field(subframe, config_.ack_repetitions);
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

}  // namespace utralab
