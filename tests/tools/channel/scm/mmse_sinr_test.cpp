#include "tools/channel/scm/mmse_sinr.h"

#include <gtest/gtest.h>

#include "common/base/air_time.h"
#include "tools/channel/scm/network_drop.h"

namespace utralab {
namespace {

double known_channel_sinr(const Reception& reception, MmseFilter filter = {}) {
  return mmse_sinr(reception, reception, 0, filter);
}

TEST(MmseSinr, FlatChannelGivesMaximalRatioCombiningAtAnyDelay) {
  for (const double delay_chips : {0.0, 0.3, 7.5}) {
    const Reception reception{{{{delay_chips / kChipRateHz}, {{0.6F, 0.8F}, 2}}}, {0.1, 0.2}};
    EXPECT_NEAR(known_channel_sinr(reception) / (10 + 20), 1, 0.005) << delay_chips;
  }
}

TEST(MmseSinr, TwoTapsMatchTheInfiniteEqualisersClosedForm) {
  // The error is the mean of N / (N + |1 + a z|²) around the unit circle.
  const double echo = 0.5;
  const double noise = 0.05;
  const double error = noise / std::sqrt(std::pow(noise + 1 + echo * echo, 2) - 4 * echo * echo);
  const Reception reception{{{{0, 1 / kChipRateHz}, {1, 0.5F}}}, {noise}};
  for (const int samples_per_chip : {1, 2}) {
    EXPECT_NEAR(known_channel_sinr(reception, {samples_per_chip}) / (1 / error - 1), 1, 0.005);
  }
}

TEST(MmseSinr, TwoAntennasNullAColouredInterferer) {
  // h^H (N I + g g^H)^-1 h, for h = (1, 1) and g = (3, 0).
  const Reception reception{{{{0}, {1, 1}}, {{0}, {3, 0}}}, {0.01, 0.01}};
  EXPECT_NEAR(known_channel_sinr(reception) / (1 / 9.01 + 100), 1, 0.005);
}

TEST(MmseSinr, AWrongEstimateCostsItsAngle) {
  const Reception truth{{{{0}, {1, 0}}}, {0.1, 0.1}};
  const Reception estimate{{{{0}, {1, 1}}}, {0.1, 0.1}};
  EXPECT_NEAR(mmse_sinr(truth, estimate), 5, 0.02);
}

std::vector<Site> two_rings_of_sites() {
  std::vector<Site> sites;
  for (int a = -2; a <= 2; ++a) {
    for (int b = -2; b <= 2; ++b) {
      if (std::abs(a + b) <= 2)
        sites.push_back({3000.0 * a + std::polar(3000.0, kPi / 3) * (1.0 * b)});
    }
  }
  return sites;
}

double stream_power(const StreamPaths& stream) {
  double power = 0;
  for (const Complex gain : stream.gains) power += power_of(gain);
  return power;
}

TEST(NetworkDrop, ColoursTheStrongestSectorsAndKeepsTheRestAsWhitePower) {
  for (const auto& [pattern, sectors, coloured] :
       {std::tuple{SectorPattern::three_sector, 57U, 8U},
        std::tuple{SectorPattern::six_sector, 114U, 12U}}) {
    Random random(1);
    const NetworkDrop network({.pattern = pattern, .nodeb = {{0}, {4}}, .noise_power = 1e-14},
                              two_rings_of_sites(), {900, 300}, random);
    ASSERT_EQ(network.sectors().size(), sectors);
    EXPECT_TRUE(std::ranges::is_sorted(network.sectors(), std::greater(), &SectorGain::gain_db));
    EXPECT_EQ(network.interference(0).streams.size(), 2 * coloured);
    double expected = 1e-14;
    for (const SectorGain& weak : network.sectors().subspan(1 + coloured)) {
      expected += power_from_db(weak.gain_db);
    }
    double measured = 0;
    for (int n = 0; n < 500; ++n) measured += network.interference(0.37 * n).white_power[0] / 500;
    EXPECT_NEAR(measured / expected, 1, 0.05);
  }
}

TEST(NetworkDrop, ReceivedPowerIsPathLossShadowingAndAntennaGain) {
  Random random(2);
  const std::array sites{Site{{0, 0}, 90}};
  const NetworkDrop network({.environment = kSuburbanMacro}, sites, {0, 1000}, random);
  const SectorGain& serving = network.sectors().front();
  const double expected_db = 14 - 1 - (31.5 + 35 * 3) + network.shadowing_db(0);
  EXPECT_EQ(serving.sector, 0);
  EXPECT_NEAR(serving.gain_db, expected_db, 1e-9);
  double power = 0;
  for (int n = 0; n < 2000; ++n) {
    power += stream_power(network.stream(0, std::array{Complex(1)}, 0.37 * n)) / 2000;
  }
  EXPECT_NEAR(db_from_power(power), expected_db, 0.4);
}

TEST(NetworkDrop, WhiteWeakSectorsChangeTheSinrLittle) {
  double difference_db = 0;
  constexpr int kUes = 12;
  for (int ue = 0; ue < kUes; ++ue) {
    for (const int coloured : {8, 56}) {
      Random random(ue);
      const MapPoint place = std::polar(random.uniform(300, 1500), random.uniform(0, kTwoPi));
      const NetworkDrop network(
          {.environment = kSuburbanMacro, .ue = {{0}, {0.5}}, .coloured_sectors = coloured},
          two_rings_of_sites(), place, random);
      Reception reception = network.interference(0);
      reception.streams.insert(reception.streams.begin(),
                               network.stream(0, std::array{Complex(1)}, 0));
      difference_db += (coloured == 8 ? 1 : -1) * db_from_power(known_channel_sinr(reception, {1}));
    }
  }
  EXPECT_NEAR(difference_db / kUes, 0, 0.4);
}

}  // namespace
}  // namespace utralab
