#include "tools/channel/fading/fading_model.h"

#include <gtest/gtest.h>

#include <vector>

#include "common/base/units.h"
#include "tests/support/reference_data.h"

namespace utralab {
namespace {

using GainHistory = std::vector<std::complex<double>>;

/// Every gain of the model, `count` times, at a spacing that is no simple part of a wavelength.
std::vector<GainHistory> gain_histories(const ChannelSettings& settings, const FadingConfig& config,
                                        int count) {
  const auto model = make_fading_model(settings, config);
  std::vector<Complex> gains(model->delays_s().size() * config.tx_antennas * config.rx_antennas);
  std::vector<GainHistory> histories(gains.size());
  for (int n = 0; n < count; ++n) {
    model->gains_at(n * 0.0617, gains);
    for (std::size_t i = 0; i < gains.size(); ++i) histories[i].emplace_back(gains[i]);
  }
  return histories;
}

std::complex<double> mean_product(const GainHistory& a, const GainHistory& b) {
  std::complex<double> sum = 0;
  for (std::size_t n = 0; n < a.size(); ++n) sum += a[n] * std::conj(b[n]);
  return sum / static_cast<double>(a.size());
}

TEST(FadingModel, StaticIsOrthogonalWithUnitGains) {
  for (const int tx : {2, 3, 4}) {
    for (const int rx : {2, 4}) {
      const auto h = gain_histories(ChannelSettings::parse({{"channel.model", "static"}}),
                                    {.tx_antennas = tx, .rx_antennas = rx}, 2);
      for (const GainHistory& gain : h) EXPECT_NEAR(std::abs(gain[1]), 1, 1e-6);
      // Between antennas 0 and 1 of the smaller array.
      std::complex<double> product = 0;
      for (int k = 0; k < std::max(tx, rx); ++k) {
        product += rx <= tx ? h[k][0] * std::conj(h[tx + k][0])
                            : h[k * tx][0] * std::conj(h[k * tx + 1][0]);
      }
      EXPECT_LT(std::abs(product), 1e-6);
    }
  }
}

TEST(FadingModel, EverySeedHasTheMeanPowerAndIndependentGains) {
  ChannelSettings settings = ChannelSettings::parse({{"channel.model", "case2"}});
  for (settings.seed = 1; settings.seed <= 5; ++settings.seed) {
    auto gains = gain_histories(settings, {.tx_antennas = 4, .rx_antennas = 2}, 10000);
    for (const GainHistory& gain : gain_histories(
             settings, {.direction = Direction::uplink, .carrier_hz = kDefaultUplinkHz}, 10000)) {
      gains.push_back(gain);
    }
    for (std::size_t a = 0; a < gains.size(); ++a) {
      // Case 2 has three equal paths.
      EXPECT_NEAR(db_from_power(3 * mean_product(gains[a], gains[a]).real()), 0, 0.1);
      for (std::size_t b = 0; b < a; ++b) {
        EXPECT_LT(3 * std::abs(mean_product(gains[a], gains[b])), 0.08) << a << " and " << b;
      }
    }
  }
}

TEST(FadingModel, EverySeedHasRayleighTails) {
  constexpr int kDraws = 200000;
  ChannelSettings settings = ChannelSettings::parse({{"channel.model", "flat"}});
  for (settings.seed = 1; settings.seed <= 5; ++settings.seed) {
    const GainHistory gains = gain_histories(settings, {}, kDraws)[0];
    const auto share_below = [&](double power) {
      const auto below = [&](auto gain) { return std::norm(gain) < power; };
      return static_cast<double>(std::ranges::count_if(gains, below)) / kDraws;
    };
    EXPECT_NEAR(share_below(0.001) / 0.001, 1, 0.25);
    EXPECT_NEAR(share_below(0.01) / (1 - std::exp(-0.01)), 1, 0.08);
    EXPECT_NEAR(share_below(1), 1 - std::exp(-1), 0.01);
    EXPECT_NEAR((1 - share_below(4)) / std::exp(-4), 1, 0.1);
  }
}

TEST(FadingModel, NodeBAntennasHaveTheTabledCorrelation) {
  REQUIRE_REFERENCE_DATA();
  for (const TableRow& row : reference_table("unverified/tr25869_correlation")) {
    const ChannelSettings settings = ChannelSettings::parse(
        {{"channel.model", "flat"}, {"channel.correlation", row.text("cell")}});
    const auto expected = std::polar(row.real("magnitude"), row.real("phase_rad"));
    const int lag = row.integer("antenna_lag");
    const auto down = gain_histories(settings, {.tx_antennas = 4, .rx_antennas = 2}, 20000);
    EXPECT_LT(std::abs(mean_product(down[0], down[lag]) - expected), 0.04);
    EXPECT_LT(std::abs(mean_product(down[0], down[4])), 0.04);
    const auto up = gain_histories(
        settings, {.direction = Direction::uplink, .tx_antennas = 2, .rx_antennas = 4}, 20000);
    EXPECT_LT(std::abs(mean_product(up[0], up[2 * lag]) - expected), 0.04);
  }
}

TEST(FadingModel, SubarraysAreEqualWithinAndIndependentBetween) {
  const auto h = gain_histories(
      ChannelSettings::parse({{"channel.model", "flat"}, {"channel.correlation", "subarray"}}),
      {.tx_antennas = 4}, 20000);
  EXPECT_NEAR(mean_product(h[0], h[1]).real(), 1, 0.03);
  EXPECT_NEAR(mean_product(h[2], h[3]).real(), 1, 0.03);
  EXPECT_LT(std::abs(mean_product(h[1], h[2])), 0.04);
}

}  // namespace
}  // namespace utralab
