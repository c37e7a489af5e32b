// Four antennas in multipath, with the channels of the other ports cancelled.
#include <gtest/gtest.h>

#include "tests/tools/linksim/links.h"
#include "tools/channel/capacity.h"

namespace utralab {
namespace {

const Assignments kVehicularAt25Db{"channel.model=veh-a", "channel.geometry_db=25"};

double goodput_of(const Assignments& settings, double seconds = 0.8) {
  const auto link = link_with(settings);
  link->run(samples_in(seconds));
  EXPECT_EQ(link->ue().latest().payload_errors, 0);
  return link->ue().figures().goodput_mbps;
}

TEST(Cancellation, FourAntennasBeatOneInMultipathOnlyWithIt) {
  const double one_antenna =
      goodput_of(kVehicularAt25Db + "cell.antennas=1" + "ue.cancellation=false");
  EXPECT_GT(goodput_of(kVehicularAt25Db), 1.07 * one_antenna);
  EXPECT_LT(goodput_of(kVehicularAt25Db + "ue.cancellation=false"), 0.6 * one_antenna);
}

TEST(Cancellation, FollowsTheCellsOtherLayouts) {
  // Another pilot code, OCNS on its six codes, no OCNS, a wide delay spread,
  // orthogonal dedicated pilots, the TR 25.848 formats, and a drifting clock.
  for (const Assignments& layout :
       std::vector<Assignments>{{"cell.pilot_code=40"},
                                {"ue.category=8", "channel.geometry_db=15"},
                                {"cell.ocns=false"},
                                {"channel.model=veh-b"},
                                {"cell.antennas=2"},
                                {"hsdsch.variant=study", "study.tti_slots=3"},
                                {"sim.ue_ppm=8"}}) {
    Assignments settings = kVehicularAt25Db;
    settings.insert(settings.end(), layout.begin(), layout.end());
    EXPECT_GT(goodput_of(settings, 0.4), 1.15 * goodput_of(settings + "ue.cancellation=false", 0.4))
        << layout[0];
  }
}

TEST(Equaliser, IsAsGoodAtOneSampleAChipAsAtTwo) {
  const Assignments chip_spaced = kVehicularAt25Db + "channel.chip_spaced=true" + "cell.antennas=1";
  EXPECT_NEAR(goodput_of(chip_spaced + "link.samples_per_chip=1") / goodput_of(chip_spaced), 1,
              0.1);
}

TEST(Cancellation, LeavesAFlatChannelAlone) {
  const Assignments flat{"channel.model=flat", "channel.geometry_db=5"};
  EXPECT_NEAR(goodput_of(flat) / goodput_of(flat + "ue.cancellation=false"), 1, 0.01);
}

TEST(Cancellation, AutoIsAboutAsGoodAsOneAntennaWhenFeedbackIsTooSlow) {
  const Assignments fast{"channel.model=veh-a", "channel.speed_kmh=120"};
  EXPECT_GT(goodput_of(fast + "txdiv.scheme=auto" + "txdiv.prediction=true", 1.2),
            0.9 * goodput_of(fast + "cell.antennas=1" + "ue.cancellation=false"));
}

TEST(Cancellation, TwoStreamsFromFourAntennasDoNotLose) {
  const Assignments ue = kVehicularAt25Db + "ue.antennas=2" + "ue.category=20";
  EXPECT_GT(goodput_of(ue + "hsdsch.mimo=dual-stream", 0.5),
            goodput_of(ue + "hsdsch.mimo=dual-stream" + "cell.antennas=2", 0.5));
  const Assignments poor = ue + "channel.geometry_db=3";
  EXPECT_GT(goodput_of(poor + "hsdsch.mimo=dual-stream"), 0.97 * goodput_of(poor));
}

TEST(KnownChannel, BeatsTheEstimateByLittleWithAllElseTheSame) {
  const Assignments drifting = kVehicularAt25Db + "sim.ue_ppm=3";
  const double ratio = goodput_of(drifting + "link.channel_estimate=known") / goodput_of(drifting);
  EXPECT_GT(ratio, 1);
  EXPECT_LT(ratio, 1.15);
}

TEST(Capacity, OfAStaticBeamIsShannons) {
  const auto link = link_with({"channel.model=static", "channel.geometry_db=10"});
  EXPECT_NEAR(capacity_bps(link->downlink(), 0), kChipRateHz * std::log2(1 + 4 * 10), 100);
}

TEST(Cancellation, ServesCodeReuse) {
  const Assignments reuse =
      kVehicularAt25Db + "hsdsch.mimo=code-reuse" + "study.streams=2" + "ue.antennas=2";
  EXPECT_GT(goodput_of(reuse, 1), 1.01 * goodput_of(reuse + "ue.cancellation=false", 1));
}

TEST(Cancellation, IsTheUesAloneAndMovesNoDefaultThatTheEndsShare) {
  const Assignments mimo{"hsdsch.mimo=dual-stream", "ue.category=20", "ue.antennas=2"};
  for (const char* cancellation : {"ue.cancellation=true", "ue.cancellation=false"}) {
    Settings settings(all_options());
    for (const std::string& assignment : mimo + cancellation) settings.assign(assignment);
    EXPECT_EQ(make_link_config(settings).diversity.scheme, "mode1-4");
  }
}

}  // namespace
}  // namespace utralab
