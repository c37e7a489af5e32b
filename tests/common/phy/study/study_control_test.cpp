// The signalling, the reports and the payload of TR 25.848's HS-DSCH.
#include <gtest/gtest.h>

#include <numeric>

#include "common/phy/study/quality_reporter.h"
#include "common/phy/study/study_payload.h"
#include "common/phy/study/study_signalling.h"
#include "common/phy/transport/hsdpcch.h"

namespace utralab {
namespace {

TEST(StudySignalling, EveryFormatFitsTheHsscch) {
  const StudySetup setup({.harq = HarqScheme::full_ir, .harq_processes = kMaxStudyProcesses});
  for (int n = 0; n < kStudyMcsCount * kStudyCodes; ++n) {
    const StudyMessage message{1 + n / kStudyCodes, 1 + n % kStudyCodes, n % 32, n % 3, n / 3 % 4};
    EXPECT_EQ(study_message_of(as_hsscch_message(message), setup), message);
  }
}

TEST(StudySignalling, AMessageThatTheLinkNeverSendsIsRefused) {
  const StudySetup setup({.fixed_mcs = 2, .codes = 10, .harq_processes = 4});
  EXPECT_TRUE(study_message_of(as_hsscch_message({2, 10, 3, 0, 0}), setup));
  for (const StudyMessage& wrong :
       {StudyMessage{3, 10, 3, 0, 0}, {2, 11, 3, 0, 0}, {2, 10, 4, 0, 0}, {2, 10, 3, 1, 0}}) {
    EXPECT_FALSE(study_message_of(as_hsscch_message(wrong), setup));
  }
}

TEST(StudySignalling, TheJointAnswersHaveDistance4AndHoldTheStandardAck) {
  const BlockCode code = joint_answer_code();
  std::array<Bit, hsdpcch::kAckBits> word{};
  for (int value = 1; value < code.value_count(); ++value) {
    code.encode(value, word);
    EXPECT_GE(std::reduce(word.begin(), word.end(), 0), 4);
  }
  EXPECT_EQ(word, ack_word_bits(HsdpcchFormat::rel7, AckWord::ack));
}

TEST(QualityReporter, AddsAnErrorOfTheStatedDeviation) {
  const StudySetup setup({.measurement_error_db = 3});
  QualityReporter reporter(setup, 3, 9, 1);
  double squares = 0;
  for (int n = 0; n < 4000; ++n)
    squares += std::pow(quality_db_of_cqi(reporter.report(10)) - 10, 2);
  EXPECT_NEAR(std::sqrt(squares / 4000), 3, 0.1);
}

TEST(QualityReporter, NamesTheFormatWhereTheUeChooses) {
  const StudySetup setup({.choice = FormatChoice::ue_format});
  EXPECT_EQ(QualityReporter(setup, 3, 9, 1).report(12), 6);
}

/// The RMS errors, in dB, of the latest measurement and of the prediction, three steps ahead.
std::array<double, 2> prediction_errors_db(double doppler_cycles, double noise_db) {
  Random random(2);
  std::array<std::array<double, 2>, 16> rays{};
  for (auto& ray : rays) ray = {std::cos(random.uniform(0, kTwoPi)), random.uniform()};
  const auto quality_db = [&](int n) {
    std::complex<double> sum;
    for (const auto& ray : rays)
      sum += std::polar(1.0, kTwoPi * (ray[0] * doppler_cycles * n + ray[1]));
    return db_from_power(std::norm(sum) + 1);
  };
  QualityPredictor predictor(3);
  std::array<double, 2> squares{};
  constexpr int kSteps = 4000;
  for (int n = 0; n < kSteps; ++n) {
    const double measured_db = quality_db(n) + noise_db * random.normal();
    squares[0] += std::pow(measured_db - quality_db(n + 3), 2);
    squares[1] += std::pow(predictor.take(static_cast<float>(measured_db)) - quality_db(n + 3), 2);
  }
  return {std::sqrt(squares[0] / kSteps), std::sqrt(squares[1] / kSteps)};
}

TEST(QualityPredictor, FollowsFadingAndAveragesErrors) {
  const auto fading = prediction_errors_db(0.03, 0);
  EXPECT_LT(fading[1], 0.7 * fading[0]);
  const auto noisy = prediction_errors_db(0.002, 3);
  EXPECT_LT(noisy[1], 0.7 * noisy[0]);
}

TEST(StudyPayload, CountsWrongAndRepeatedBlocksButNotLateOnes) {
  TestPayloadSource source(1);
  std::array<std::vector<Bit>, 3> blocks = {std::vector<Bit>(180), std::vector<Bit>(108000),
                                            std::vector<Bit>(108000)};
  for (std::vector<Bit>& block : blocks) fill_study_block(source, block);
  StudyPayloadChecker checker(1);
  checker.receive(blocks[1]);
  checker.receive(blocks[0]);
  EXPECT_EQ(checker.errors(), 0);
  checker.receive(blocks[0]);
  EXPECT_EQ(checker.errors(), 1);
  blocks[2].back() ^= 1;
  checker.receive(blocks[2]);
  EXPECT_EQ(checker.errors(), 2);
}

}  // namespace
}  // namespace utralab
