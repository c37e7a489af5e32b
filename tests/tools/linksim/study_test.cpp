// The HS-DSCH of TR 25.848, from core to core.
#include <gmock/gmock.h>

#include "common/base/error.h"
#include "tests/tools/linksim/links.h"

namespace utralab {
namespace {

struct StudyRun {
  double mbps = 0;
  double first_errors = 0;  ///< The share of first transmissions.
  LinkStatus ue;
  LinkStatus nodeb;
};

/// At the chip rate, unless the settings say otherwise. It measures from 0.12 s on.
StudyRun run_study(const Assignments& more, double seconds = 0.06) {
  Assignments assignments{"hsdsch.variant=study", "channel.model=static", "cell.antennas=1",
                          "link.samples_per_chip=1"};
  assignments.insert(assignments.end(), more.begin(), more.end());
  const auto link = link_with(assignments);
  link->run(samples_in(0.12));
  const LinkStatus first = link->ue().latest();
  link->run(samples_in(seconds));
  const LinkStatus last = link->ue().latest();
  EXPECT_EQ(last.payload_errors, 0) << testing::PrintToString(more);
  const auto count = [&](std::int64_t LinkStatus::*total) {
    return static_cast<double>(last.*total - first.*total);
  };
  return {count(&LinkStatus::delivered_bits) / seconds / 1e6,
          count(&LinkStatus::first_transmission_errors) / count(&LinkStatus::first_transmissions),
          last, link->nodeb().latest()};
}

TEST(StudyLink, EachMcsCarriesItsRateWithEachTti) {
  constexpr std::array kMbps = {1.2, 2.4, 3.6, 5.4, 4.8, 7.2, 10.8};
  constexpr std::array kSlots = {1, 3, 5, 15};
  for (int mcs = 1; mcs <= 7; ++mcs) {
    const StudyRun run =
        run_study({"hsdsch.fixed=mcs" + std::to_string(mcs), "channel.geometry_db=25",
                   "study.tti_slots=" + std::to_string(kSlots[mcs % 4])});
    EXPECT_NEAR(run.mbps, kMbps[mcs - 1], 1e-3) << mcs;
  }
}

TEST(StudyLink, TheRealUplinkKeepsEveryShortTtiBusy) {
  for (const char* option : {"study.tti_slots=1", "study.variable_tti=true"}) {
    const StudyRun run = run_study(
        {"link.samples_per_chip=2", "channel.geometry_db=25", "hsdsch.fixed=mcs7", option}, 0.12);
    EXPECT_EQ(run.first_errors, 0) << option;
    EXPECT_GT(run.nodeb.acks, 0.9 * static_cast<double>(run.ue.acks)) << option;
    EXPECT_EQ(run.nodeb.missing_acks, 0) << option;
  }
}

TEST(StudyLink, FewerChannelsThanTheRoundTripLeaveTtisEmpty) {
  for (const char* timing : {"study.harq_timing=asynchronous", "study.harq_timing=frame"}) {
    const Assignments settings{"hsdsch.fixed=mcs2", "study.tti_slots=3", timing};
    EXPECT_NEAR(run_study(settings).mbps, 2.4, 1e-3);
    EXPECT_NEAR(run_study(settings + "study.harq_processes=1").mbps, 2.4 / 5, 0.1);
  }
}

// MCS 7 needs 15.8 dB, and twice the energy saves 3 dB of that.
TEST(StudyLink, EachHarqSchemeSucceedsWhereTheSimplerOneFails) {
  const auto mbps = [](const std::string& harq, double geometry_db, bool separate = false) {
    return run_study({"hsdsch.fixed=mcs7", "study.max_transmissions=2", "study.harq=" + harq,
                      "study.tti_slots=3", "link.channel_estimate=ideal",
                      "study.separate_mapping=" + std::string(separate ? "true" : "false"),
                      "channel.geometry_db=" + std::to_string(geometry_db)})
        .mbps;
  };
  EXPECT_EQ(mbps("off", 13.5), 0);
  EXPECT_NEAR(mbps("chase", 13.5), 5.4, 0.1);
  EXPECT_EQ(mbps("chase", 11.8), 0);
  EXPECT_NEAR(mbps("partial-ir", 11.8, true), 5.4, 0.1);
  EXPECT_EQ(mbps("partial-ir", 9.7), 0);
  EXPECT_NEAR(mbps("full-ir", 9.7), 5.4, 0.1);
}

TEST(StudyLink, EachWayToChooseFindsTheFormat) {
  for (const std::string choice : {"ue-format", "ue-quality", "power-control"}) {
    const Assignments settings{"study.format_choice=" + choice, "study.outer_loop=false"};
    EXPECT_NEAR(run_study(settings + "channel.geometry_db=2.7").mbps, 2.4, 0.2) << choice;
    EXPECT_NEAR(run_study(settings + "channel.geometry_db=13").mbps, 7.2, 0.2) << choice;
  }
}

TEST(StudyLink, TpcCommandsAndPredictionMakeUpForTheDelay) {
  const Assignments late{
      "channel.model=flat",        "channel.speed_kmh=10",       "study.harq=off",
      "study.outer_loop=false",    "study.tti_slots=3",          "study.report_delay_slots=6",
      "study.max_transmissions=1", "link.channel_estimate=ideal"};
  const double plain = run_study(late, 1).mbps;
  EXPECT_GT(run_study(late + "study.tpc_weight=0.9375", 1).mbps, 1.05 * plain);
  EXPECT_GT(run_study(late + "study.cqi_prediction=true", 1).mbps, 1.05 * plain);
}

TEST(StudyLink, CodeReuseMultipliesTheRate) {
  const Assignments reuse{"hsdsch.mimo=code-reuse", "cell.antennas=4", "hsdsch.fixed=mcs4",
                          "channel.geometry_db=20"};
  EXPECT_NEAR(run_study(reuse).mbps, 10.8, 1e-3);
  EXPECT_NEAR(run_study(reuse + "ue.antennas=4").mbps, 21.6, 1e-3);
}

TEST(StudyLink, PuncturingDoublesTheRateOfOneSttdStream) {
  const StudyRun run = run_study(
      {"hsdsch.mimo=punctured", "cell.antennas=2", "hsdsch.fixed=mcs2", "study.codes=19"});
  EXPECT_NEAR(run.mbps, 2 * 19 * 0.12, 1e-3);
  EXPECT_EQ(run.ue.streams, 1);
}

TEST(StudyLink, BothEndsUseTheSameStreamPowersUnlessTheFeedbackIsWrong) {
  const Assignments weighted{"hsdsch.mimo=code-reuse", "cell.antennas=2",
                             "hsdsch.fixed=mcs6",      "study.stream_power=true",
                             "channel.model=flat",     "channel.geometry_db=35",
                             "study.tti_slots=1"};
  EXPECT_LT(run_study(weighted, 0.2).first_errors, 0.02);
  EXPECT_GT(run_study(weighted + "txdiv.feedback_error_rate=0.3", 0.2).first_errors, 0.1);
}

TEST(StudySettings, NameWhatDoesNotGoTogether) {
  const std::vector<std::pair<Assignments, const char*>> cases{
      {{"study.harq=off"}, "study.harq needs hsdsch.variant=study"},
      {{"ue.receiver=ml"}, "ue.receiver=ml needs"},
      {{"hsdsch.variant=study", "ue.receiver=ml"}, "ue.receiver=ml needs hsdsch.mimo=code-reuse"},
      {{"hsdsch.mimo=punctured", "ue.receiver=vblast"}, "needs hsdsch.mimo=code-reuse"},
      {{"hsdsch.variant=study", "study.stream_order=fixed"}, "needs hsdsch.mimo=code-reuse"},
      {{"hsdsch.fixed=mcs1", "hsdsch.variant=standard"}, "needs hsdsch.variant=study"},
      {{"hsdsch.variant=study", "hsdsch.fixed=hset1-qpsk"}, "hsdsch.fixed=off"},
      {{"hsdsch.fixed=mcs1", "service=dch"}, "service=hsdsch"},
      {{"hsdsch.variant=study", "study.mcs_set=08"}, "digits from 1 to 7"},
      {{"hsdsch.variant=study", "study.codes=1", "study.tti_slots=1"}, "raise study.codes"},
      {{"hsdsch.variant=study", "cell.pilot_code=128"}, "leaves room for study.codes=10"},
      {{"hsdsch.variant=study", "study.code_rate=0.5"}, "needs hsdsch.fixed"},
      {{"hsdsch.variant=study", "study.variable_tti=true", "study.harq_timing=frame"}, "variable"},
      {{"hsdsch.mimo=code-reuse", "ue.antennas=1"}, "2 or more"},
      {{"hsdsch.mimo=code-reuse", "study.stream_power=true", "txdiv.scheme=mode1"}, "FBI"},
      {{"hsdsch.mimo=punctured", "hsdsch.fixed=mcs6"}, "mcs5 or lower"},
      {{"hsdsch.mimo=punctured", "study.mcs_set=67"}, "no MCS"}};
  for (const auto& [assignments, cause] : cases) {
    EXPECT_THAT([settings = assignments] { link_with(settings); },
                testing::ThrowsMessage<InputError>(testing::HasSubstr(cause)));
  }
}

}  // namespace
}  // namespace utralab
