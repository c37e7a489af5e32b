#include "nodeb/uplink/hsdpcch_receiver.h"

#include <algorithm>

#include "common/phy/transport/hsdpcch_power.h"

namespace utralab {
namespace {

// Silence passes for each word 0.35 % of the time at this threshold, and two of the joint words
// acknowledge a block; TS 25.104 8.10 allows 1 %.
constexpr float kLeastAckSigmas = 2.7F;
// A false ACK loses a block, so where the uplink is good the threshold rises with the level.
constexpr float kAckShareOfLevel = 0.35F;

float ack_threshold(float es_n0, float amplitude) {
  return least_correlation(es_n0, kLeastAckSigmas, kAckShareOfLevel * amplitude);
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

float HsdpcchReceiver::amplitude_for(Subframe subframe) const {
  return ack_field_amplitude(blocks_sent_.find(subframe).value_or(1));
}

// In proportion to the log-likelihood ratio against silence. Words of different powers can only be
// compared so.
float HsdpcchReceiver::likelihood(const HeardAnswer& field, AckWord word, Subframe answered) const {
  const float amplitude = amplitude_for(answered);
  return amplitude * (correlation(field, word) - amplitude * field.es_n0 / 2);
}

// After a PRE comes an answer, and after an answer comes another or a POST. So the field is known
// not to be silent, which is all that the preamble is for.
bool HsdpcchReceiver::is_announced(Subframe subframe) const {
  if (!config_.preamble) return false;
  if (last_answered_ == subframe - config_.ack_repetitions) return true;
  const int preambles = preamble_subframes(config_);
  const HeardAnswer field = history_.answer_field(subframe - preambles, preambles);
  return correlation(field, AckWord::pre) > ack_threshold(field.es_n0, amplitude_for(subframe));
}

HarqAnswer HsdpcchReceiver::decide_answer(Subframe subframe) {
  constexpr HarqAnswer kSilence{HarqFeedback::dtx, HarqFeedback::dtx};
  const HeardAnswer field = history_.answer_field(subframe, config_.ack_repetitions);
  const std::optional<int> blocks = blocks_sent_.find(subframe);
  const AckWord word = std::ranges::max(ack_words_for(blocks.value_or(1)), {},
                                        [&](AckWord each) { return correlation(field, each); });
  const float amplitude = amplitude_for(subframe);
  const float threshold = is_announced(subframe) ? kAckShareOfLevel * amplitude * field.es_n0
                                                 : ack_threshold(field.es_n0, amplitude);
  if (correlation(field, word) <= threshold) return kSilence;
  // A UE that missed this HS-SCCH may send the PRE or POST of a neighbouring subframe here.
  const int repetitions = config_.ack_repetitions;
  if (config_.preamble && likelihood(field, word, subframe) <=
                              std::max(likelihood(field, AckWord::pre, subframe + repetitions),
                                       likelihood(field, AckWord::post, subframe - repetitions))) {
    return kSilence;
  }
  if (blocks) last_answered_ = subframe;
  return answer_in(word);
}

}  // namespace utralab
