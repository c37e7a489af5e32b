#include "tools/syssim/system_drop.h"

#include <gtest/gtest.h>

#include "common/base/error.h"
#include "tests/tools/syssim/systems.h"

namespace utralab {
namespace {

const Assignments kSteadyLink{"system.layout=single-link", "cell.antennas=1",
                              "channel.model=static"};
const Assignments kFullNetwork{"system.traffic=full-buffer", "system.users_per_sector=5"};

TEST(SystemDrop, AStrongLinkHasTheRateOfTable34) {
  for (const auto& [mcs, mbps] : {std::pair{"mcs1", 1.2}, {"mcs4", 5.4}, {"mcs7", 10.8}}) {
    const SimulatedSystem system(
        kSteadyLink + Assignments{"channel.geometry_db=25", std::string("hsdsch.fixed=") + mcs}, 1);
    EXPECT_NEAR(system["service_mbps"], mbps, 1e-6);
    EXPECT_NEAR(system["analytic_mbps"], mbps, 0.1 * mbps);
  }
}

TEST(SystemDrop, ChaseCombiningAddsEnergyUntilTheLastTransmission) {
  // MCS 2 needs 1.2 dB. At -3 dB that takes three transmissions.
  const Assignments weak = kSteadyLink + Assignments{"hsdsch.fixed=mcs2", "channel.geometry_db=-3"};
  EXPECT_NEAR(SimulatedSystem(weak, 2)["service_mbps"], 2.4 / 3, 0.02);
  EXPECT_EQ(SimulatedSystem(weak + Assignments{"study.max_transmissions=2"}, 1)["residual_fer"], 1);
  EXPECT_EQ(SimulatedSystem(weak + Assignments{"study.harq=off"}, 1)["residual_fer"], 1);
}

TEST(SystemDrop, AMisreadAckWastesATtiAndRepeatsNoBits) {
  const SimulatedSystem system(
      kSteadyLink + Assignments{"hsdsch.fixed=mcs2", "system.ack_error_rate=0.2"}, 10);
  EXPECT_NEAR(system["service_mbps"], 0.8 * 2.4, 0.05);
  EXPECT_EQ(system["residual_fer"], 0);
}

TEST(SystemDrop, ALightLoadIsAllDelivered) {
  for (const char* variant : {"hsdsch.variant=study", "hsdsch.variant=standard"}) {
    for (const char* traffic : {"system.traffic=web", "system.traffic=web-tcp"}) {
      const SimulatedSystem system(
          {variant, traffic, "system.users_per_sector=5", "system.settle_seconds=2"}, 15);
      EXPECT_NEAR(system["service_mbps"] / system["offered_mbps"], 1, 0.04) << variant << traffic;
      EXPECT_NEAR(system["calls_per_second"], 5 / (5 + system["call_seconds"]), 0.1);
      EXPECT_LT(system["utilisation"], 0.2);
    }
  }
}

TEST(SystemDrop, SchedulersTradeThroughputForTheCellEdge) {
  const auto with = [](const char* scheduler) {
    return SimulatedSystem(kFullNetwork + Assignments{std::string("system.scheduler=") + scheduler},
                           3);
  };
  const SimulatedSystem greedy = with("max-ci");
  const SimulatedSystem fair = with("proportional-fair");
  const SimulatedSystem even = with("round-robin");
  EXPECT_GT(greedy["service_mbps"], 1.1 * fair["service_mbps"]);
  EXPECT_GT(fair["service_mbps"], 1.1 * even["service_mbps"]);
  EXPECT_LT(greedy["edge_kbps"], 0.2 * even["edge_kbps"]);
  EXPECT_EQ(even["utilisation"], 1);
}

TEST(SystemDrop, CellSelectionHelpsTheCellEdgeMost) {
  const Assignments even = kFullNetwork + Assignments{"system.scheduler=round-robin"};
  const SimulatedSystem fixed(even, 3);
  const SimulatedSystem selecting(even + Assignments{"system.fcs=true"}, 3);
  EXPECT_EQ(fixed["other_sector_share"], 0);
  EXPECT_GT(selecting["other_sector_share"], 0.1);
  EXPECT_GT(selecting["edge_kbps"] / fixed["edge_kbps"],
            selecting["median_kbps"] / fixed["median_kbps"]);
  EXPECT_GT(selecting["service_mbps"], fixed["service_mbps"]);
}

TEST(SystemDrop, EachImpairmentCostsThroughput) {
  const double plain = SimulatedSystem(kFullNetwork, 1)["service_mbps"];
  for (const char* impairment :
       {"system.measurement_error_db=3", "system.report_delay_ms=60", "system.voice_erlangs=20",
        "system.report_error_rate=0.95", "system.recovered_power=0.9", "system.power_w=0.1",
        "system.path_loss_exponent=2.5", "channel.speed_kmh=30"}) {
    EXPECT_LT(SimulatedSystem(kFullNetwork + Assignments{impairment}, 1)["service_mbps"],
              0.93 * plain)
        << impairment;
  }
}

TEST(SystemDrop, TheSeedFixesTheResult) {
  const Assignments brief{"system.users_per_sector=8", "system.settle_seconds=0"};
  EXPECT_EQ(SimulatedSystem(brief, 2).tally, SimulatedSystem(brief, 2).tally);
  EXPECT_NE(SimulatedSystem(brief, 2).tally,
            SimulatedSystem(brief + Assignments{"seed=2"}, 2).tally);
}

TEST(SystemDrop, AntennasHelpInTheSpatialModel) {
  const auto with = [](const Assignments& antennas) {
    return SimulatedSystem(
        antennas + Assignments{"channel.model=scm-urban15", "system.users_per_sector=1",
                               "hsdsch.variant=standard", "system.settle_seconds=0.02"},
        0.1);
  };
  const double single = with({})["service_mbps"];
  EXPECT_GT(with({"cell.antennas=4"})["service_mbps"], 1.3 * single);
  const SimulatedSystem mimo =
      with({"hsdsch.mimo=dual-stream", "ue.antennas=2", "ue.category=20", "channel.bs_spacing=10"});
  EXPECT_GT(mimo["service_mbps"], 1.5 * single);
  EXPECT_GT(mimo["two_block_share"], 0.05);
}

TEST(SystemDrop, OneUserHasTheLinkSimulatorsGoodput) {
  for (const Assignments& link_settings :
       {Assignments{"channel.geometry_db=10"},
        Assignments{"cell.antennas=1", "channel.model=ped-b", "hsdsch.variant=study"}}) {
    // Both see the same fading, from 0.2 s to 0.8 s, and have the same receiver.
    LinkPoint link(assigned(link_settings + Assignments{"ue.cancellation=false"}));
    ASSERT_TRUE(link.wait_for_link(20 * kFrameSamples));
    link.measure_until(20 * kFrameSamples);
    const Ratio goodput = link.measure_until(80 * kFrameSamples).at("goodput_mbps");
    const SimulatedSystem system(link_settings + Assignments{"system.layout=single-link"}, 0.6);
    EXPECT_NEAR(system["service_mbps"] * goodput.denominator / goodput.numerator, 1, 0.1)
        << link_settings[0];
  }
}

TEST(SystemConfig, RefusesWhatItCannotModel) {
  for (const Assignments& bad :
       std::vector<Assignments>{{"service=dch"},
                                {"channel.geometry_db=5"},
                                {"channel.speed_timeline=0:3 1:30"},
                                {"channel.model=ped-b", "ue.receiver=rake"},
                                {"channel.model=ped-b", "system.users_per_sector=101"},
                                {"channel.model=scm-urban8", "channel.bs_pattern=omni"},
                                {"channel.los=true"},
                                {"system.speed_distribution=true", "channel.speed_kmh=3"},
                                {"system.layout=single-link", "system.fcs=true"}}) {
    EXPECT_THROW(system_of(bad), InputError) << bad.back();
  }
}

}  // namespace
}  // namespace utralab
