#include <gtest/gtest.h>

#include <algorithm>

#include "tests/tools/syssim/systems.h"
#include "tools/syssim/network/placed_user.h"

namespace utralab {
namespace {

TEST(SiteLayout, WithWrapAroundEverySiteHasTheCentresTwoRings) {
  const SiteLayout layout(NetworkPlan{});
  for (int from = 0; from < kSites; ++from) {
    std::vector<double> distances_m(kSites);
    for (int to = 0; to < kSites; ++to) {
      distances_m[to] = std::abs(layout.site_seen_from(layout.site(from), to) - layout.site(from));
    }
    std::ranges::sort(distances_m);
    const std::array rings_m{2800.0, 2800 * std::sqrt(3.0), 5600.0};
    for (int n = 1; n < kSites; ++n) EXPECT_NEAR(distances_m[n], rings_m[(n - 1) / 6], 1e-6);
  }
  const SiteLayout island({.wrap_around = false});
  EXPECT_NEAR(std::abs(island.site_seen_from(island.site(7), 13) - island.site(7)), 11200, 1e-6);
}

TEST(SiteLayout, PlacesAreUniformOverTheHexagons) {
  const SiteLayout layout(NetworkPlan{});
  Random random(1);
  constexpr int kPlaces = 20'000;
  double square_m2 = 0;
  for (int n = 0; n < kPlaces; ++n) {
    const MapPoint place = layout.draw_place(random);
    ASSERT_TRUE(layout.contains(place));
    double nearest_m = 1e9;
    for (int site = 0; site < kSites; ++site) {
      nearest_m = std::min(nearest_m, std::abs(place - layout.site(site)));
    }
    square_m2 += nearest_m * nearest_m / kPlaces;
  }
  // A hexagon's mean square radius is 5/36 of the square of its width.
  EXPECT_NEAR(square_m2 / (2800 * 2800), 5.0 / 36, 0.002);
}

TEST(ShadowingMap, HasTheDeviationAndCorrelationsOfTable36) {
  constexpr int kMaps = 20;
  constexpr int kPlaces = 100;
  constexpr double kCount = kMaps * kPlaces * kSites * 64.0;
  double variance = 0;
  double between_sites = 0;
  std::array<double, 2> along{};
  Random random(2);
  for (int seed = 0; seed < kMaps; ++seed) {
    const ShadowingMap map(NetworkPlan{}, seed);
    for (int n = 0; n < kPlaces; ++n) {
      const MapPoint place(random.uniform(-7e3, 7e3), random.uniform(-7e3, 7e3));
      const MapPoint step = std::polar(50.0, random.uniform(0, kTwoPi));
      const auto here = map.gains_db(place);
      const auto near = map.gains_db(place + step);
      const auto far = map.gains_db(place + 3.0 * step);
      for (int site = 0; site < kSites; ++site) {
        variance += here[site] * here[site] / kCount;
        between_sites += here[site] * here[(site + 1) % kSites] / kCount;
        along[0] += here[site] * near[site] / kCount;
        along[1] += here[site] * far[site] / kCount;
      }
    }
  }
  EXPECT_NEAR(variance, 1, 0.05);
  EXPECT_NEAR(between_sites, 0.5, 0.05);
  EXPECT_NEAR(along[0], 0.5, 0.04);
  EXPECT_NEAR(along[1], 0.125, 0.04);
}

TEST(Coverage, FollowsTheLinkBudget) {
  NetworkPlan plan;
  plan.path_loss.shadowing_db = 0;
  const MeanGains mean = Coverage(plan, 1).gains_at(std::polar(500.0, 155 * kRadiansPerDegree));
  EXPECT_EQ(mean.serving_sector(), 1);
  // 35 degrees off the boresight is half the beam's width.
  EXPECT_NEAR(db_from_power(mean.gains[0]), 14 - 3 - (128.1 + 37.6 * std::log10(0.5)), 1e-6);
  EXPECT_NEAR(db_from_power(mean.noise), -174 + 9 + 65.84 - 42.30, 0.01);
  EXPECT_TRUE(std::ranges::is_sorted(mean.gains, std::greater()));
}

TEST(PlacedUsers, EachSectorGetsItsNumber) {
  std::array<int, kSectors> counts{};
  for (const PlacedUser& user : place_users(system_of({"system.users_per_sector=3"}))) {
    ++counts[user.serving_sector()];
  }
  EXPECT_EQ(std::ranges::count(counts, 3), kSectors);
}

TEST(PlacedUsers, SpeedsFollowTable38) {
  const SystemConfig config = system_of({"system.speed_distribution=true"});
  Random random(3);
  std::vector<double> speeds_kmh(20'000);
  for (double& speed_kmh : speeds_kmh) speed_kmh = draw_speed_kmh(config, random);
  for (const auto& [speed_kmh, percent] : {std::pair{0, 14}, {1, 37}, {30, 10}, {100, 1}}) {
    EXPECT_NEAR(static_cast<double>(std::ranges::count(speeds_kmh, speed_kmh)) / 200, percent, 0.8);
  }
}

}  // namespace
}  // namespace utralab
