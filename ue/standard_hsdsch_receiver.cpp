#include "ue/standard_hsdsch_receiver.h"

#include <array>
#include <optional>

namespace utralab {

StandardHsdschReceiver::StandardHsdschReceiver(const SharedChannelReceiverParts& parts)
    : parts_(parts), setup_(parts.config), hsdsch_(parts), meter_(parts.config) {}

void StandardHsdschReceiver::start_link() {
  hsdsch_.start_link();
  meter_.reset();
  answers_.clear();
  reports_.clear();
  hsdpcch_.reset();
}

void StandardHsdschReceiver::measure(const EqualisedSlot& slot, const BeamState& beam) {
  // TS 25.214 6A.2.1: the CQI assumes weights free of feedback errors.
  const Precoding requested = beam.scheme.precoding(beam.requested.steering());
  if (setup_.mimo) {
    branches_ = beam.verified.mimo_branches();
    const HsscchPrecoding& next = hsdsch_.next_precoding();
    const BeamsOfTwo beams = precoded_beams(branches_, next.precoder);
    parts_.cell.expect_beams(std::span(beams).first(next.blocks), parts_.config.cell.power.hspdsch);
  }
  meter_.take(slot, parts_.cell.forecast(), requested, beam.requested.mimo_branches());
}

float StandardHsdschReceiver::hsdpcch_level(Symbol symbol) {
  return hsdpcch_.level(
      symbol, [this](Subframe subframe) { return answer_field(subframe); },
      [this](Subframe subframe) { return report_field(subframe); });
}

HsdpcchWriter::AnswerField StandardHsdschReceiver::answer_field(Subframe subframe) {
  const HarqAnswer answer = hsdsch_.answer(subframe);
  parts_.trace.mark(TraceStage::answer_sent, subframe.index, static_cast<int>(answer[0]));
  if (answer[0] != HarqFeedback::dtx) answers_.record(subframe, ack_word_of(answer));

  const std::optional<AckOccasion> occasion =
      ack_occasion(setup_.hsdpcch, setup_.category.min_inter_tti, hsdsch_.messages(), subframe);
  if (!occasion) return std::nullopt;
  std::optional<AckWord> word = answers_.find(subframe - occasion->repetition);
  if (occasion->kind == AckOccasion::Kind::pre) word = AckWord::pre;
  if (occasion->kind == AckOccasion::Kind::post) word = AckWord::post;
  if (!word) return std::nullopt;
  return {{ack_word_bits(setup_.hsdpcch.format, *word), ack_field_amplitude(occasion->blocks)}};
}

HsdpcchWriter::ReportField StandardHsdschReceiver::report_field(Subframe subframe) {
  const std::optional<CqiOccasion> occasion = cqi_occasion(setup_.hsdpcch, setup_.mimo, subframe);
  const CqiReport newest =
      meter_.report(occasion ? occasion->type : CqiType::a, hsdsch_.load_limit());
  if (!occasion) return std::nullopt;
  if (occasion->repetition == 0) {
    reports_.record(subframe, newest);
    parts_.trace.mark(TraceStage::cqi_sent, subframe.index, newest.cqi);
    if (parts_.status.state == LinkState::up) {
      parts_.status.count_cqi(meter_.cqi_map().meaning(newest).plain_cqi);
    }
  }
  const std::optional<CqiReport> report = reports_.find(subframe - occasion->repetition);
  if (!report) return std::nullopt;
  std::array<Bit, hsdpcch::kCqiBits> word{};
  encode_report(setup_.hsdpcch.format, *report, word);
  return {{word, report_amplitude(report->type)}};
}

}  // namespace utralab
