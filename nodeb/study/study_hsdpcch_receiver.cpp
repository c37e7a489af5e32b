#include "nodeb/study/study_hsdpcch_receiver.h"

namespace utralab {

StudyHsdpcchReceiver::Decision StudyHsdpcchReceiver::take(Symbol symbol, CombinedBit bit) {
  const auto [subframe, position] = history_.take(symbol, bit);
  Decision decision{subframe};
  if (position == hsdpcch::kAckBits - 1) {
    decision.answers = decide_answers(history_.answer_field(subframe));
  } else if (position == hsdpcch::kBits - 1) {
    decision.report = decide_report(history_.report_field(subframe), cqi_decoder_);
  }
  return decision;
}

StudyHsdpcchReceiver::Answers StudyHsdpcchReceiver::decide_answers(const HeardAnswer& field) const {
  // Silence passes for a word 0.2 % of the time, and four of the joint words acknowledge a TTI.
  constexpr float kLeastSigmas = 2.9F;
  constexpr float kShareOfLevel = 0.5F;
  BlockCode::Decision word = answer_code_.decode(field.soft, 0, joint_ ? kAllAcknowledged : 0);
  if (!joint_ && word.correlation < 0) word = {kAllAcknowledged, -word.correlation};

  Answers answers{};
  answers.fill(HarqFeedback::dtx);
  if (word.correlation > least_correlation(field.es_n0, kLeastSigmas, kShareOfLevel)) {
    for (int n = 0; n < kSlotsPerSubframe; ++n) {
      answers[n] = (word.value >> n & 1) != 0 ? HarqFeedback::ack : HarqFeedback::nack;
    }
  }
  return answers;
}

}  // namespace utralab
