// The HS-DPCCH with joint words, repetition and the preamble, in white noise.
#include "nodeb/uplink/hsdpcch_receiver.h"

#include <gtest/gtest.h>

#include "common/base/random.h"
#include "common/phy/physical/link_timing.h"
#include "common/phy/transport/hsdpcch_power.h"

namespace utralab {
namespace {

struct UplinkRates {
  double missed_answers = 0;
  double false_acks = 0;  ///< For the primary block, where the UE missed the HS-SCCH.
  double lost_reports = 0;
};

/// A MIMO UE is sent one or two blocks in every `period`-th subframe, and misses a quarter of the
/// HS-SCCHs.
UplinkRates hsdpcch_rates(const HsdpcchConfig& config, int period, float es_n0_db, int subframes) {
  const float es_n0 = power_from_db(es_n0_db);
  Random random(13);
  HsdpcchReceiver receiver(config, true);
  PeriodLog<Subframe, HsscchMessage> heard;
  PeriodLog<Subframe, AckWord> answers;
  PeriodLog<Subframe, CqiReport> reports;
  UplinkRates errors;
  UplinkRates counts;
  for (Subframe now; now.index < subframes; ++now) {
    if (const Subframe ahead = now + 2; ahead.index % period == 0) {
      const std::span<const AckWord> words = ack_words_for(1 + random.below(2));
      receiver.expect_answer(ahead, words.size() == 2 ? 1 : 2);
      if (random.chance(0.75)) {
        HsscchMessage message;
        if (words.size() > 2) message.secondary.emplace();
        heard.record(ahead, message);
        answers.record(ahead, words[random.below(static_cast<int>(words.size()))]);
      }
    }
    std::array<float, hsdpcch::kBits> levels{};
    if (const auto ack = ack_occasion(config, 1, heard, now)) {
      const AckWord word = ack->kind == AckOccasion::Kind::answer
                               ? answers.find(now - ack->repetition).value()
                           : ack->kind == AckOccasion::Kind::pre ? AckWord::pre
                                                                 : AckWord::post;
      std::ranges::transform(ack_word_bits(config.format, word), levels.begin(), [&](Bit bit) {
        return ack_field_amplitude(ack->blocks) * bit_level(bit);
      });
    }
    if (const auto cqi = cqi_occasion(config, true, now)) {
      if (!reports.find(now - cqi->repetition)) {
        const int values = cqi->type == CqiType::a ? 256 : 31;
        reports.record(now - cqi->repetition, {random.below(values), cqi->type, random.below(4)});
      }
      std::array<Bit, hsdpcch::kCqiBits> word{};
      encode_report(config.format, reports.find(now - cqi->repetition).value(), word);
      std::ranges::transform(word, &levels[hsdpcch::kAckBits],
                             [&](Bit bit) { return report_amplitude(cqi->type) * bit_level(bit); });
    }
    for (int bit = 0; bit < hsdpcch::kBits; ++bit) {
      const auto noise = static_cast<float>(std::sqrt(es_n0 / 2) * random.normal());
      const HsdpcchReceiver::Decision decision = receiver.take(
          {kHsdpcchOffsetSymbols + 30 * now.index + bit}, {es_n0 * levels[bit] + noise, es_n0});
      if (decision.ends_report) {
        ++counts.lost_reports;
        errors.lost_reports += decision.report != reports.find(decision.subframe) ? 1 : 0;
      }
      if (!decision.answer || decision.subframe.index % period != 0) continue;
      if (const std::optional<AckWord> sent = answers.find(decision.subframe)) {
        ++counts.missed_answers;
        errors.missed_answers += decision.answer != answer_in(*sent) ? 1 : 0;
      } else {
        ++counts.false_acks;
        errors.false_acks += decision.answer->front() == HarqFeedback::ack ? 1 : 0;
      }
    }
  }
  return {errors.missed_answers / counts.missed_answers, errors.false_acks / counts.false_acks,
          errors.lost_reports / counts.lost_reports};
}

TEST(MimoHsdpcchReceiver, MakesNoErrorOnAGoodUplink) {
  for (const HsdpcchFormat format : {HsdpcchFormat::rel7, HsdpcchFormat::proposal}) {
    for (int repetitions = 1; repetitions <= kMostHsdpcchRepetitions; ++repetitions) {
      for (const bool preamble : {false, true}) {
        const HsdpcchConfig config{format, 4, repetitions, repetitions, preamble, 2, 3};
        const UplinkRates rates = hsdpcch_rates(config, repetitions, 10, 300);
        EXPECT_EQ(rates.missed_answers + rates.false_acks + rates.lost_reports, 0)
            << repetitions << preamble;
      }
    }
  }
}

TEST(MimoHsdpcchReceiver, TwoRepetitionsAreWorthThreeDecibels) {
  const UplinkRates once = hsdpcch_rates({.feedback_cycle_subframes = 2}, 2, -3, 6000);
  const UplinkRates twice = hsdpcch_rates(
      {.feedback_cycle_subframes = 2, .ack_repetitions = 2, .cqi_repetitions = 2}, 2, -6, 6000);
  EXPECT_GT(std::min(once.missed_answers, once.lost_reports), 0.05);
  EXPECT_NEAR(twice.missed_answers / once.missed_answers, 1, 0.25);
  EXPECT_NEAR(twice.lost_reports / once.lost_reports, 1, 0.25);
}

TEST(MimoHsdpcchReceiver, ThePreambleLowersTheMissesAndKeepsFalseAcksUnderOnePercent) {
  const UplinkRates without = hsdpcch_rates({.feedback_cycle_subframes = 80}, 3, 0, 24000);
  const UplinkRates with =
      hsdpcch_rates({.feedback_cycle_subframes = 80, .preamble = true}, 3, 0, 24000);
  std::printf("misses %.4f and %.4f, false ACKs %.4f and %.4f\n", without.missed_answers,
              with.missed_answers, without.false_acks, with.false_acks);
  EXPECT_LT(with.missed_answers, without.missed_answers / 2);
  EXPECT_LT(std::max(with.false_acks, without.false_acks), 0.01);
}

// The part of the threshold that follows the level is 35 % of what the word would have.
TEST(MimoHsdpcchReceiver, ExpectsMoreOfTheAnswerToTwoBlocks) {
  constexpr float kEsN0 = 100;
  const auto is_heard = [](AckWord word, int blocks, float amplitude) {
    HsdpcchReceiver receiver({}, true);
    receiver.expect_answer({0}, blocks);
    HsdpcchReceiver::Decision decision;
    for (int n = 0; const Bit bit : ack_word_bits(HsdpcchFormat::rel7, word)) {
      decision =
          receiver.take({kHsdpcchOffsetSymbols + n++}, {kEsN0 * amplitude * bit_level(bit), kEsN0});
    }
    return decision.answer == answer_in(word);
  };
  EXPECT_TRUE(is_heard(AckWord::ack, 1, 0.4F));
  EXPECT_FALSE(is_heard(AckWord::ack_ack, 2, 0.4F));
  EXPECT_TRUE(is_heard(AckWord::ack_ack, 2, 0.4F * 19 / 15));
}

}  // namespace
}  // namespace utralab
