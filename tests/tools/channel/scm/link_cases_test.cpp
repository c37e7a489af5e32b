// Measures Cases I to IV from their generated gains.
#include <gtest/gtest.h>

#include <map>
#include <string>
#include <vector>

#include "tools/channel/fading/fading_model.h"

namespace utralab {
namespace {

using CaseEntries = std::map<std::string, std::string>;
using CaseCorrelation = std::complex<double>;

constexpr double kCaseDopplerHz = 3 / 3.6 * kDefaultDownlinkHz / kSpeedOfLightMps;

/// E[h_b(t + lag) conj(h_a(t))] / E|h_a|², over drops and time. `a` and `b` index the gains.
CaseCorrelation case_correlation(const CaseEntries& entries, const FadingConfig& config, int a,
                                 int b, double lag_s = 0) {
  ChannelSettings settings = ChannelSettings::parse(entries);
  CaseCorrelation product = 0;
  double power = 0;
  for (settings.seed = 1; settings.seed <= 100; ++settings.seed) {
    const auto model = make_fading_model(settings, config);
    std::vector<Complex> gains(model->delays_s().size() * config.tx_antennas * config.rx_antennas);
    for (int n = 0; n < 200; ++n) {
      model->gains_at(1.7 * n, gains);
      const Complex first = gains[a];
      if (lag_s > 0) model->gains_at(1.7 * n + lag_s, gains);
      product += gains[b] * std::conj(first);
      power += power_of(first);
    }
  }
  return product / power;
}

TEST(LinkCases, NodeBCorrelationsAreThoseOfTable2x2) {
  const std::tuple<const char*, const char*, CaseCorrelation> rows[] = {
      {"0.5", "5", {0.4743, 0.844}}, {"0.5", "2", {-0.7367, 0.672}},
      {"4", "5", {-0.2144, 0.241}},  {"4", "2", {0.8025, 0.316}},
      {"10", "5", {-0.0617, 0.034}}, {"10", "2", {-0.2762, -0.419}}};
  for (const auto& [spacing, spread, tabled] : rows) {
    const CaseEntries entries{{"channel.model", "scm-case1"},
                              {"channel.bs_spacing", spacing},
                              {"channel.bs_spread_deg", spread}};
    const CaseCorrelation measured = case_correlation(entries, {.tx_antennas = 2}, 0, 1);
    EXPECT_LT(std::abs(measured - tabled), 0.03) << spacing << " " << spread << " " << measured;
  }
}

TEST(LinkCases, UeCorrelationsAreThoseOfTable2x2) {
  const std::tuple<const char*, const char*, int, CaseCorrelation> rows[] = {
      {"scm-case2", "uniform", 0, {-0.3042, 0}},
      {"scm-case3", "laplacian", 1, {-0.6948, -0.342}},
      {"scm-case3", "laplacian", 0, {0.0861, 0.431}},
      {"scm-case2", "laplacian", 0, {-0.6948, 0.342}}};
  for (const auto& [model, spectrum, path, tabled] : rows) {
    const CaseCorrelation measured =
        case_correlation({{"channel.model", model}, {"channel.ue_spectrum", spectrum}},
                         {.rx_antennas = 2}, 2 * path, 2 * path + 1);
    EXPECT_LT(std::abs(measured - tabled), 0.03) << model << " " << path << " " << measured;
  }
}

TEST(LinkCases, LineOfSightAddsOneToneToClassicalFading) {
  // Table 2-1: the direct ray is at 0 dB and 22.5°, and the rest of the first path at -6.51 dB.
  const double rest = power_from_db(-6.51);
  for (const double radians : {1.0, 2.4, 6.0}) {
    const CaseCorrelation expected =
        (std::polar(1.0, radians * std::cos(kPi / 8)) + rest * std::cyl_bessel_j(0, radians)) /
        (1 + rest);
    const CaseCorrelation measured =
        case_correlation({{"channel.model", "scm-case1"}, {"channel.los", "true"}}, {}, 0, 0,
                         radians / kTwoPi / kCaseDopplerHz);
    EXPECT_LT(std::abs(measured - expected), 0.02) << radians;
  }
}

TEST(LinkCases, UplinkSeesTheSameArrayAtItsOwnWavelength) {
  const CaseCorrelation measured = case_correlation(
      {{"channel.model", "scm-case4"}, {"channel.bs_spread_deg", "2"}},
      {.direction = Direction::uplink, .rx_antennas = 2, .carrier_hz = kDefaultUplinkHz}, 0, 1);
  EXPECT_NEAR(std::arg(measured), kPi * 1950 / 2140 * std::sin(50 * kRadiansPerDegree), 0.01);
}

TEST(SectorPattern, HasItsBeamwidthAndFloor) {
  EXPECT_DOUBLE_EQ(pattern_db(SectorPattern::three_sector, 35), -3);
  EXPECT_DOUBLE_EQ(pattern_db(SectorPattern::three_sector, 360 - 35), -3);
  EXPECT_DOUBLE_EQ(pattern_db(SectorPattern::three_sector, 150), -20);
  EXPECT_DOUBLE_EQ(pattern_db(SectorPattern::six_sector, -17.5), -3);
  EXPECT_DOUBLE_EQ(pattern_db(SectorPattern::six_sector, 60), -23);
}

}  // namespace
}  // namespace utralab
