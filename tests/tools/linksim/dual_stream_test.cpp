// Release 7 MIMO and the HS-DPCCH's options, with both cores over the simulated channel.
#include <gmock/gmock.h>

#include "common/base/error.h"
#include "tests/support/plain_despreader.h"
#include "tests/tools/linksim/links.h"

namespace utralab {
namespace {

Assignments dual_stream(const Assignments& more) {
  Assignments all{"hsdsch.mimo=dual-stream", "ue.category=20", "ue.antennas=2"};
  all.insert(all.end(), more.begin(), more.end());
  return all;
}

struct StreamFigures {
  double goodput_mbps;
  double two_block_share;
};

/// Also checks that the link stayed up, delivered nothing wrong, and had its answers heard.
StreamFigures stream_figures(const Assignments& assignments, double seconds) {
  SCOPED_TRACE(testing::PrintToString(assignments));
  const auto link = link_with(assignments);
  link->run(samples_in(seconds));
  const LinkStatus& ue = link->ue().latest();
  const LinkStatus& nodeb = link->nodeb().latest();
  EXPECT_EQ(ue.state, LinkState::up);
  EXPECT_EQ(ue.sync_losses + nodeb.sync_losses, 0);
  EXPECT_EQ(ue.payload_errors, 0);
  EXPECT_LE(ue.cqi_sum, 30 * ue.cqi_reports);
  EXPECT_LE(nodeb.cqi_sum, 30 * nodeb.cqi_reports);
  EXPECT_NEAR(static_cast<double>(nodeb.acks), static_cast<double>(ue.acks), 10);
  return {link->ue().figures().goodput_mbps,
          static_cast<double>(ue.multi_stream_ttis) / static_cast<double>(ue.ttis)};
}

TEST(DualStream, ReachesThePeakRateOfItsCategory) {
  const Assignments clean = dual_stream({"channel.model=static", "channel.geometry_db=35"});
  EXPECT_GT(stream_figures(clean, 0.4).goodput_mbps, 35);
  EXPECT_NEAR(stream_figures(clean + "ue.category=15" + "cell.antennas=2", 0.3).goodput_mbps, 22.4,
              1);
  EXPECT_GT(stream_figures(clean + "ue.category=16" + "hsdpcch.format=proposal", 0.3).goodput_mbps,
            24);
}

TEST(DualStream, FallsBackToOneStream) {
  const StreamFigures weak = stream_figures(dual_stream({"channel.geometry_db=-3"}), 0.5);
  EXPECT_LT(weak.two_block_share, 0.05);
  EXPECT_GT(weak.goodput_mbps, 1);
  EXPECT_EQ(stream_figures(dual_stream({"ue.antennas=1"}), 0.3).two_block_share, 0);
}

TEST(DualStream, BeatsThePeakRateOfOneStreamInFading) {
  const Assignments strong =
      dual_stream({"cell.antennas=2", "channel.model=flat", "channel.geometry_db=25"});
  EXPECT_GT(stream_figures(strong, 0.8).goodput_mbps, kMaxBlockBits / 2000.0);
}

TEST(DualStream, GainsFromEigenbeamsWhereTheAntennasAreCorrelated) {
  const Assignments micro = dual_stream({"channel.model=flat", "channel.correlation=micro",
                                         "channel.speed_kmh=20", "link.samples_per_chip=1"});
  EXPECT_GT(stream_figures(micro + "txdiv.scheme=eigen-select", 2).goodput_mbps,
            1.1 * stream_figures(micro + "txdiv.scheme=mode2-4", 2).goodput_mbps);
}

TEST(DualStream, KeepsItsRateWithSparseRepeatedFeedback) {
  const Assignments sparse = dual_stream(
      {"channel.model=static", "channel.geometry_db=35", "hsdpcch.feedback_cycle_ms=8",
       "hsdpcch.cqi_repetitions=2", "hsdpcch.type_a_ratio=2/3", "hsdpcch.preamble=true"});
  EXPECT_GT(stream_figures(sparse, 0.3).goodput_mbps, 35);
  EXPECT_NEAR(stream_figures(sparse + "hsdpcch.ack_repetitions=2", 0.3).goodput_mbps, 20, 1.5);
  EXPECT_NEAR(
      stream_figures(sparse + "hsdpcch.ack_repetitions=4" + "hsdsch.mimo=off", 0.3).goodput_mbps, 5,
      0.5);
}

// TS 25.214 9: antenna 1 sends (x1 + x2) / sqrt(2), and antenna 2 sends w2 (x1 - x2).
TEST(DualStream, TheAirHasTwo64QamStreamsOnOrthogonalPrecoders) {
  const auto link =
      link_with(dual_stream({"cell.antennas=2", "channel.model=static", "channel.geometry_db=35"}));
  std::array<plain::Samples, 2> antennas;
  link->tap_downlink([&](SampleTime first, Signals samples) {
    for (int a = 0; a < 2 && first >= 20 * kFrameSamples; ++a) {
      for (int i = 0; i < samples.size; ++i)
        antennas[a].emplace_back(samples[a][i] / kFullPowerRms);
    }
  });
  link->run(20 * kFrameSamples + 2 * kSlotSamples);
  for (plain::Samples& antenna : antennas) {
    antenna = plain::despread(plain::chips_of(antenna, 24), 0, 16, 7);
  }
  const double unit = std::sqrt(0.631 / 30 / 42);
  int fitting_precoders = 0;
  for (const std::complex<double> w2 :
       {std::complex(0.5, 0.5), {0.5, -0.5}, {-0.5, 0.5}, {-0.5, -0.5}}) {
    double worst = 0;
    for (int n = 16; n < 160; ++n) {  // Past the SCH, within the first slot.
      const std::complex<double> levels =
          (antennas[0][n] / std::sqrt(2.0) + std::conj(w2) * antennas[1][n]) / unit;
      for (const double level : {levels.real(), levels.imag()}) {
        worst = std::max(worst, std::abs(std::remainder(level - 1, 2.0)));
      }
    }
    fitting_precoders += worst < 0.1 ? 1 : 0;
  }
  EXPECT_EQ(fitting_precoders, 2);
}

TEST(DualStream, RefusesWhatItCannotRun) {
  for (const std::string bad : {"ue.category=14", "cell.antennas=1", "hsdsch.fixed=hset1-qpsk",
                                "service=dch", "hsdpcch.cqi_repetitions=2"}) {
    EXPECT_THAT(
        [&] { link_with(dual_stream({bad})); },
        testing::ThrowsMessage<InputError>(testing::HasSubstr(bad.substr(0, bad.find('=')))));
  }
}

}  // namespace
}  // namespace utralab
