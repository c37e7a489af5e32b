// The 12.2 kbit/s DCH, and the link simulator's simplifications.
#include <gtest/gtest.h>

#include "common/base/error.h"
#include "common/control/settings/link_settings.h"
#include "tests/tools/linksim/links.h"

namespace utralab {
namespace {

struct DchResult {
  double ec_ior_db;
  double bler;
};

DchResult run_dch(const Assignments& assignments, double seconds) {
  SCOPED_TRACE(testing::PrintToString(assignments));
  const auto link = link_with(assignments + "service=dch");
  link->run(samples_in(0.6));
  const LinkStatus settled = link->nodeb().latest();
  link->run(samples_in(seconds));
  EXPECT_EQ(link->ue().latest().payload_errors, 0);
  EXPECT_EQ(link->ue().latest().sync_losses, 0);
  const LinkStatus& nodeb = link->nodeb().latest();
  return {db_from_power((nodeb.dpch_power_sum - settled.dpch_power_sum) /
                        static_cast<double>(nodeb.dpch_slots - settled.dpch_slots)),
          link->ue().figures().first_tx_bler.value()};
}

/// The conditions of TR 25.869 table 8.
const Assignments kPaper{
    "channel.model=flat",      "channel.geometry_db=0",   "txdiv.feedback_error_rate=0.04",
    "dch.tpc_error_rate=0.04", "link.samples_per_chip=1", "radio.downlink_hz=2e9"};

TEST(Dch, PowerControlFindsThePapersPowerAtTheTargetBler) {
  const DchResult four = run_dch(kPaper, 15);
  EXPECT_NEAR(four.bler, 0.01, 0.008);
  EXPECT_NEAR(four.ec_ior_db, -20.4, 1);
  EXPECT_NEAR(run_dch(kPaper + "txdiv.scheme=mode1" + "cell.antennas=2", 15).ec_ior_db, -17.8, 1);
}

// With no fading, the power needed follows from the code alone: about 2.5 dB of Eb/N0 for 260 bits
// in 686, which at SF128 is an Ec/Ioc of -19.8 dB.
TEST(Dch, TheRealUplinkAndTheSimplifiedLinkAgreeInWhiteNoise) {
  const Assignments white{"channel.model=static", "channel.geometry_db=0", "cell.antennas=1"};
  EXPECT_NEAR(run_dch(white, 4).ec_ior_db, -19.8, 1);
  EXPECT_NEAR(run_dch(white + "link.uplink=ideal", 4).ec_ior_db, -19.8, 1);
  EXPECT_NEAR(run_dch(white + "link.channel_estimate=ideal" + "dch.slot_format=10", 4).ec_ior_db,
              -20.1, 1);
}

TEST(Dch, AFixedPowerStaysFixed) {
  const Assignments fixed{"channel.model=static", "channel.geometry_db=0", "cell.antennas=1",
                          "link.samples_per_chip=1", "dch.power_control=false"};
  const DchResult strong = run_dch(fixed + "dpch.ec_ior_db=-17", 2);
  EXPECT_NEAR(strong.ec_ior_db, -17, 1e-3);
  EXPECT_EQ(strong.bler, 0);
  EXPECT_GT(run_dch(fixed + "dpch.ec_ior_db=-22", 2).bler, 0.2);
}

TEST(Dch, VerificationRecoversMostOfWhatFeedbackErrorsCost) {
  const Assignments mode1 = kPaper + "txdiv.scheme=mode1" + "cell.antennas=2" +
                            "txdiv.feedback_error_rate=0.1" + "dch.target_bler=0.05";
  const double real = run_dch(mode1, 8).ec_ior_db;
  EXPECT_LT(real, run_dch(mode1 + "ue.verification=off", 8).ec_ior_db - 0.3);
  EXPECT_NEAR(real, run_dch(mode1 + "ue.verification=ideal", 8).ec_ior_db, 0.8);
}

TEST(Dch, PredictionPaysAtSpeed) {
  const Assignments fast = kPaper + "channel.speed_kmh=40" + "dch.target_bler=0.05";
  EXPECT_LT(run_dch(fast + "txdiv.prediction=true", 5).ec_ior_db, run_dch(fast, 5).ec_ior_db - 1);
}

TEST(Dch, AutoFallsBackOnSttdAtSpeed) {
  const Assignments fast = kPaper + "channel.speed_kmh=150" + "dch.target_bler=0.05";
  EXPECT_NEAR(run_dch(fast + "txdiv.scheme=auto", 4).ec_ior_db,
              run_dch(fast + "txdiv.scheme=sttd", 4).ec_ior_db, 0.4);
}

TEST(OfflineOptions, AreRefusedOnARadioAndWhereTheyConflict) {
  for (const char* assignment : {"link.uplink=ideal", "link.samples_per_chip=1",
                                 "link.channel_estimate=ideal", "ue.verification=ideal"}) {
    Settings settings(all_options());
    settings.assign(assignment);
    EXPECT_THROW(make_link_config(settings), InputError) << assignment;
    EXPECT_NO_THROW(make_link_config(settings, Venue::simulator)) << assignment;
  }
  EXPECT_THROW(link_with({"link.samples_per_chip=1", "link.uplink=real"}), InputError);
}

}  // namespace
}  // namespace utralab
