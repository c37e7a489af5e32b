// Both cores over the simulated channel.
#include <gtest/gtest.h>

#include "common/phy/transport/fixed_reference_channel.h"
#include "tests/support/plain_despreader.h"
#include "tests/tools/linksim/links.h"

namespace utralab {
namespace {

/// Also checks that the link came up, stayed up and delivered nothing wrong.
double goodput_mbps(const Assignments& assignments, double seconds) {
  SCOPED_TRACE(testing::PrintToString(assignments));
  const auto link = link_with(assignments);
  link->run(samples_in(seconds));
  const LinkStatus& ue = link->ue().latest();
  EXPECT_EQ(ue.state, LinkState::up);
  EXPECT_EQ(ue.sync_losses + link->nodeb().latest().sync_losses, 0);
  EXPECT_EQ(ue.payload_errors, 0);
  return link->ue().figures().goodput_mbps;
}

TEST(ClosedLoop, FeedbackIsWhatMakesFourAntennasPay) {
  const Assignments flat{"channel.model=flat", "channel.geometry_db=5"};
  const double steered = goodput_mbps(flat, 1.5);
  EXPECT_GT(steered, 1.5 * goodput_mbps(flat + "cell.antennas=1", 3));
  EXPECT_LT(goodput_mbps(flat + "txdiv.feedback_error_rate=0.5", 1.5), 0.75 * steered);
}

TEST(ClosedLoop, WithoutAnUplinkTheNodeBHearsNothing) {
  const auto link = link_with({"channel.uplink=false"});
  link->run(samples_in(0.5));
  EXPECT_EQ(link->ue().latest().state, LinkState::synchronised);
  EXPECT_EQ(link->nodeb().latest().state, LinkState::searching);
  EXPECT_EQ(link->nodeb().latest().acks, 0);
}

TEST(ClosedLoop, GoodputRisesWithGeometry) {
  double last = 0;
  for (int geometry_db = -5; geometry_db <= 30; geometry_db += 7) {
    const double goodput =
        goodput_mbps({"channel.geometry_db=" + std::to_string(geometry_db)}, 0.6);
    EXPECT_GT(goodput, last) << geometry_db;
    last = goodput;
  }
  EXPECT_GT(
      goodput_mbps({"cell.antennas=1", "channel.model=static", "channel.geometry_db=35"}, 0.4), 17);
}

TEST(ClosedLoop, TheOuterLoopHoldsTenPercent) {
  const auto link = link_with({});
  link->run(samples_in(2));
  EXPECT_NEAR(link->ue().figures().first_tx_bler.value(), 0.1, 0.05);
}

TEST(ClosedLoop, ARelease99UeWorksInAFourAntennaCell) {
  const Assignments flat{"channel.model=flat", "channel.geometry_db=5", "cell.antennas=4"};
  const double sttd = goodput_mbps(flat + "txdiv.scheme=sttd", 1);
  EXPECT_GT(sttd, 2);
  EXPECT_GT(goodput_mbps(flat + "txdiv.scheme=mode1", 1), 1.15 * sttd);
}

// Summing each pair of antennas into both leaves the branches as they are, and removes the second
// pilot code from the air.
TEST(ClosedLoop, OnlyAFourAntennaSchemeNeedsTheSecondPilotCode) {
  const auto goodput_without_it = [](const std::string& scheme) {
    const auto link =
        link_with({"txdiv.scheme=" + scheme, "channel.model=flat", "channel.geometry_db=5"});
    link->tap_downlink([](SampleTime, Signals samples) {
      for (int i = 0; i < samples.size; ++i) {
        for (const int a : {0, 2}) {
          const Complex mean = (samples[a][i] + samples[a + 1][i]) / 2.0F;
          samples[a].set(i, mean);
          samples[a + 1].set(i, mean);
        }
      }
    });
    link->run(samples_in(1));
    return link->ue().figures().goodput_mbps;
  };
  const Assignments flat{"channel.model=flat", "channel.geometry_db=5"};
  EXPECT_NEAR(goodput_without_it("mode1") / goodput_mbps(flat + "txdiv.scheme=mode1", 1), 1, 0.05);
  EXPECT_LT(goodput_without_it("mode1-4") / goodput_mbps(flat + "txdiv.scheme=mode1-4", 1), 0.8);
}

TEST(ClosedLoop, TheUeVerifiesTheWeightsThroughFeedbackErrors) {
  // 64QAM is lost to any wrong phase reference. Two antennas and echoes tell all weights apart.
  const Assignments clear{"channel.geometry_db=25", "ue.antennas=2"};
  EXPECT_GT(goodput_mbps(clear + "txdiv.feedback_error_rate=0.1", 0.8),
            0.85 * goodput_mbps(clear, 0.8));
}

TEST(ClosedLoop, TheEqualiserBeatsTheRakeInMultipath) {
  const Assignments echoes{"channel.model=ped-b", "cell.antennas=1", "channel.geometry_db=20"};
  const double mmse = goodput_mbps(echoes, 0.8);
  EXPECT_GT(mmse, 1.5 * goodput_mbps(echoes + "ue.receiver=rake", 0.8));
  EXPECT_GT(goodput_mbps(echoes + "ue.antennas=2", 0.8), 1.3 * mmse);
}

TEST(ClosedLoop, HoldsAtTenPpmEitherWay) {
  const double nominal = goodput_mbps({}, 0.8);
  EXPECT_GT(goodput_mbps({"sim.ue_ppm=10"}, 0.8), 0.93 * nominal);
  EXPECT_GT(goodput_mbps({"sim.ue_ppm=-10"}, 0.8), 0.93 * nominal);
}

TEST(ClosedLoop, ComesUpWithUnusualSettings) {
  const std::vector<Assignments> cases{
      {"cell.scrambling_code=511", "cell.pilot_code=200", "cell.pilot_gain=2", "seed=2"},
      {"cell.pilot_gain=0.5", "cell.pilot_code=5", "txdiv.delay_slots=1", "seed=3"},
      {"radio.tx_lead_us=4000", "txdiv.delay_slots=12", "cell.rx_antennas=4", "seed=4"},
      {"radio.tx_lead_us=123.4", "cell.antennas=2", "ue.antennas=4", "ue.category=1"},
      {"txdiv.scheme=single", "ue.category=12", "hsdsch.ec_ior_db=-1", "channel.model=case2"},
      {"channel.model=veh-a", "channel.speed_kmh=250", "txdiv.scheme=sttd", "ue.category=10"}};
  for (const Assignments& assignments : cases) EXPECT_GT(goodput_mbps(assignments, 0.4), 0.5);
}

TEST(ClosedLoop, EveryFixedFormatReachesItsNominalRate) {
  for (const FixedReferenceChannel& channel : fixed_reference_channels()) {
    const double nominal = channel.format.block_bits * channel.harq_processes / 12e3;
    const Assignments assignments{"hsdsch.fixed=" + std::string(channel.name), "cell.antennas=1",
                                  "channel.model=static"};
    EXPECT_NEAR(goodput_mbps(assignments, 0.4) / nominal, 1, 0.03) << channel.name;
  }
}

// As TS 25.141 annex E does, it compares the chips with those of the decided symbols.
TEST(ClosedLoop, TheNodeBsEvmIsUnderOnePercent) {
  const auto link =
      link_with({"cell.antennas=1", "channel.model=static", "channel.geometry_db=35"});
  plain::Samples samples;
  constexpr SampleTime kFirst = 20 * kFrameSamples;
  link->tap_downlink([&](SampleTime first, Signals block) {
    for (int i = 0; i < block.size && first >= kFirst; ++i) samples.emplace_back(block[0][i]);
  });
  link->run(kFirst + kFrameSamples);
  ASSERT_EQ(link->ue().latest().bits_per_symbol, 6);
  ASSERT_EQ(link->ue().latest().codes, 15);
  const plain::Samples chips = plain::chips_of(samples, 24);
  const double unit = kFullPowerRms * std::sqrt(power_from_db(-2.0) / 15 / 42);
  const auto decide = [&](double value) { return unit * (2 * std::floor(value / unit / 2) + 1); };
  double error = 0;
  double power = 0;
  for (int code = 1; code < 16; ++code) {
    const plain::Samples symbols = plain::despread(chips, 0, 16, code);
    for (std::size_t n = 0; n < symbols.size(); ++n) {
      if (n % 160 < 16) continue;  // The SCH is not orthogonal.
      error += std::norm(symbols[n] -
                         std::complex(decide(symbols[n].real()), decide(symbols[n].imag())));
      power += std::norm(symbols[n]);
    }
  }
  RecordProperty("evm_percent", std::to_string(100 * std::sqrt(error / power)));
  EXPECT_LT(std::sqrt(error / power), 0.01);
}

TEST(ClosedLoop, ComesUpAtEitherEndOfThePilotGain) {
  for (const std::string gain : {"0.1", "0.3", "10"}) {
    for (const std::string model : {"flat", "veh-a"}) {
      EXPECT_GT(
          goodput_mbps(
              {"cell.pilot_gain=" + gain, "channel.model=" + model, "channel.geometry_db=40"}, 0.2),
          3);
    }
  }
  // Here the second code cancels, so the search must not count on it alone.
  EXPECT_GT(
      goodput_mbps({"cell.pilot_gain=0.7", "channel.model=static", "channel.calibrated=true"}, 0.2),
      3);
}

}  // namespace
}  // namespace utralab
