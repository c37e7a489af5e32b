#include "tools/channel/scm/random_drop.h"

#include <gtest/gtest.h>

#include <numeric>

#include "tests/support/reference_data.h"
#include "tests/support/refusal.h"
#include "tools/channel/channel_survey.h"
#include "tools/channel/scm/ray_channel.h"
#include "tools/channel/scm/spatial_model.h"
#include "tools/channel/scm/spreads.h"

namespace utralab {
namespace {

using Draws = std::vector<double>;

double covariance_of(const Draws& a, const Draws& b) {
  return std::inner_product(a.begin(), a.end(), b.begin(), 0.0) / static_cast<double>(a.size()) -
         mean_of(a) * mean_of(b);
}
double deviation_of(const Draws& a) { return std::sqrt(covariance_of(a, a)); }
double correlation_of(const Draws& a, const Draws& b) {
  return covariance_of(a, b) / deviation_of(a) / deviation_of(b);
}

template <class Visit>
void for_each_drop(const std::map<std::string, std::string>& entries, int drops, Visit visit) {
  ChannelSettings settings = ChannelSettings::parse(entries);
  for (int n = 0; n < drops; ++n, ++settings.seed) {
    visit(draw_model_drop(*find_spatial_model(settings.model), settings));
  }
}

TEST(RandomDrop, MeanSpreadsAreThoseOfTable3x3) {
  struct Row {
    const char* model;
    double least_delay_us, most_delay_us, nodeb_deg;
  };
  for (const Row& row :
       {Row{"scm-suburban", 0.172, 0.172, 5.0}, Row{"scm-urban8", 0.63, 0.65, 8.0},
        Row{"scm-urban15", 0.63, 0.65, 14.9}, Row{"scm-micro", 0.251, 0.251, 19.2}}) {
    SCOPED_TRACE(row.model);
    const ChannelSurvey survey = survey_channel({.model = row.model, .speed_kmh = 3}, 1, 1, 10'000);
    EXPECT_GT(mean_of(survey.delay_spread_us), 0.97 * row.least_delay_us);
    EXPECT_LT(mean_of(survey.delay_spread_us), 1.03 * row.most_delay_us);
    EXPECT_NEAR(mean_of(survey.nodeb_spread_deg) / row.nodeb_deg, 1, 0.03);
    EXPECT_NEAR(mean_of(survey.ue_spread_deg), 72, 3);
    EXPECT_NEAR(survey.mean_gain, 1, 0.03);
  }
}

TEST(RandomDrop, EnvironmentsMatchTheTables) {
  REQUIRE_REFERENCE_DATA();
  for (const TableRow& row : reference_table("scm_macro_parameters")) {
    const Environment& ours = *find_spatial_model("scm-" + row.text("scenario"))->environment;
    EXPECT_EQ(ours.angle_spread_deg.mean, row.real("mu_as"));
    EXPECT_EQ(ours.angle_spread_deg.deviation, row.real("eps_as"));
    EXPECT_EQ(ours.angle_ratio, row.real("r_as"));
    EXPECT_EQ(ours.delay_spread_s.mean, row.real("mu_ds"));
    EXPECT_EQ(ours.delay_spread_s.deviation, row.real("eps_ds"));
    EXPECT_EQ(ours.delay_ratio, row.real("r_ds"));
    EXPECT_EQ(ours.path_loss.shadowing_db, row.real("sigma_sf_db"));
    EXPECT_DOUBLE_EQ(ours.path_loss.at_db(100),
                     row.real("pl_intercept_db") + 2 * row.real("pl_slope_db"));
  }
  for (const TableRow& row : reference_table("scm_micro_parameters")) {
    const PathLoss& ours = row.integer("los") == 1 ? kLineOfSightPathLoss : kUrbanMicro.path_loss;
    EXPECT_EQ(ours.shadowing_db, row.real("sigma_sf_db"));
    EXPECT_DOUBLE_EQ(ours.at_db(100), row.real("pl_intercept_db") + 2 * row.real("pl_slope_db"));
  }
}

TEST(RandomDrop, EachPathHasItsFixedSpreadsAndADelayInSixteenthsOfAChip) {
  for (const auto& [model, nodeb_deg] : {std::pair{"scm-urban8", 2}, std::pair{"scm-micro", 5}}) {
    const Drop drop = draw_model_drop(*find_spatial_model(model), {});
    ASSERT_EQ(drop.paths.size(), 6U);
    for (const SpatialPath& path : drop.paths) {
      Draws at_nodeb;
      Draws at_ue;
      for (const Ray& ray : path.rays) {
        at_nodeb.push_back(ray.nodeb_deg);
        at_ue.push_back(ray.ue_deg);
      }
      EXPECT_EQ(path.rays.size(), 20U);
      EXPECT_NEAR(deviation_of(at_nodeb), nodeb_deg, 0.002);
      EXPECT_NEAR(deviation_of(at_ue), 35, 0.002);
      EXPECT_NEAR(std::remainder(path.delay_s * 16 * 3.84e6, 1), 0, 1e-9);
    }
  }
}

TEST(RandomDrop, BulkParametersHaveTheirCorrelations) {
  Random random(1);
  Draws delay;
  Draws angle;
  Draws shadow;
  Draws other_site;
  for (int n = 0; n < 40'000; ++n) {
    const double shared = UeSurroundings::draw(false, random).shadowing;
    const auto draw = [&] {
      return draw_bulk_parameters(kUrbanMacro15, kUrbanMacro15.path_loss, shared, random);
    };
    const BulkParameters bulk = draw();
    delay.push_back(std::log10(bulk.delay_spread_s));
    angle.push_back(std::log10(bulk.angle_spread_deg));
    shadow.push_back(bulk.shadowing_db);
    other_site.push_back(draw().shadowing_db);
  }
  EXPECT_NEAR(correlation_of(delay, angle), 0.5, 0.015);
  EXPECT_NEAR(correlation_of(shadow, angle), -0.6, 0.015);
  EXPECT_NEAR(correlation_of(shadow, delay), -0.6, 0.015);
  EXPECT_NEAR(correlation_of(shadow, other_site), 0.5, 0.015);
  EXPECT_NEAR(deviation_of(shadow), 8, 0.1);
}

TEST(RandomDrop, XpdHasItsMeanAndDeviation) {
  for (const bool micro : {false, true}) {
    Draws xpd_db;
    for_each_drop({{"channel.model", micro ? "scm-micro" : "scm-urban8"}}, 3000,
                  [&](const Drop& drop) {
                    for (const SpatialPath& path : drop.paths) {
                      xpd_db.push_back(-db_from_power(path.rays[0].cross_polar_ratio) -
                                       (micro ? 0 : 0.34 * db_from_power(path.power())));
                    }
                  });
    EXPECT_NEAR(mean_of(xpd_db), micro ? 8 : 7.2, 0.2);
    EXPECT_NEAR(deviation_of(xpd_db), micro ? 8 : 5.5, 0.15);
  }
}

TEST(RandomDrop, LineOfSightHasItsChanceRiceFactorAndPathLoss) {
  for (const int distance_m : {60, 200, 320}) {
    constexpr int kDrops = 4000;
    double share = 0;
    for_each_drop({{"channel.model", "scm-micro"},
                   {"channel.los", "true"},
                   {"channel.distance_m", std::to_string(distance_m)}},
                  kDrops, [&](const Drop& drop) {
                    const Ray& last = drop.paths[0].rays.back();
                    ASSERT_EQ(last.direct, drop.line_of_sight);
                    if (!last.direct) return;
                    share += 1.0 / kDrops;
                    ASSERT_NEAR(db_from_power(last.power / (1 - last.power)),
                                13 - 0.03 * distance_m, 1e-9);
                    ASSERT_NEAR(drop.path_loss_db, 30.18 + 26 * std::log10(distance_m), 1e-9);
                  });
    EXPECT_NEAR(share, std::max(1 - distance_m / 300.0, 0.0), 0.02);
  }
}

TEST(RandomDrop, MixedMicrocellMatchesClause3x8) {
  const ChannelSurvey survey = survey_channel(
      ChannelSettings::parse({{"channel.model", "scm-micro"}, {"channel.los", "true"}}), 1, 1,
      5000);
  EXPECT_NEAR(survey.line_of_sight_share, 0.15, 0.02);
  EXPECT_NEAR(mean_of(survey.delay_spread_us) / 0.231, 1, 0.03);
  EXPECT_NEAR(mean_of(survey.nodeb_spread_deg) / 17.6, 1, 0.03);
  EXPECT_NEAR(mean_of(survey.ue_spread_deg), 65.8, 3);
}

TEST(RandomDrop, CanyonSendsNineInTenAlongTheStreet) {
  constexpr int kDrops = 4000;
  std::array<double, 2> ahead_and_behind{};
  for_each_drop({{"channel.model", "scm-urban8"}, {"channel.urban_canyon", "true"}}, kDrops,
                [&](const Drop& drop) {
                  if (std::abs(circular_spread_deg(drop, &Ray::ue_deg) - 35) > 0.01) return;
                  double from_travel_deg = drop.nodeb_direction_deg - drop.travel_deg;
                  for (const Ray& ray : drop.paths[3].rays) from_travel_deg += ray.ue_deg / 20;
                  ASSERT_NEAR(std::remainder(from_travel_deg, 180), 0, 1e-6);
                  ahead_and_behind[std::abs(wrapped_deg(from_travel_deg)) > 90 ? 1 : 0] +=
                      1.0 / kDrops;
                });
  for (const double share : ahead_and_behind) EXPECT_NEAR(share, 0.45, 0.025);
}

TEST(RandomDrop, FarScattererTakesTwoLateWeakPathsInItsDirection) {
  DropConfig triangle{
      .environment = kUrbanMacro8, .distance_m = 2000, .far_scatterer = PolarPlace{1500, 90}};
  const double excess_s = (1500 + 2500 - 2000) / kSpeedOfLightMps;
  Random random(1);
  Draws first_far_over_first_db;
  Draws far_deg;
  for (int n = 0; n < 3000; ++n) {
    triangle.ue = UeSurroundings::draw(false, random);
    const Drop drop = draw_drop(triangle, random);
    ASSERT_EQ(drop.paths.size(), 6U);
    const auto far = std::ranges::min_element(
        drop.paths, {}, [&](const SpatialPath& path) { return std::abs(path.delay_s - excess_s); });
    ASSERT_NEAR(far->delay_s, excess_s, 9e-9);
    first_far_over_first_db.push_back(db_from_power(far->power() / drop.paths[0].power()));
    far_deg.push_back(far->rays[0].nodeb_deg);
  }
  EXPECT_NEAR(mean_of(first_far_over_first_db), -excess_s * 1e6, 0.5);
  // Two shadowings of 8 dB with a correlation of 0.5, and 3 dB for each path.
  EXPECT_NEAR(deviation_of(first_far_over_first_db), std::sqrt(64 + 2 * 9), 0.4);
  EXPECT_NEAR(mean_of(far_deg), 90, 1);
}

Drop drop_of_rays(const std::vector<Ray>& rays) { return {.paths = {{0, rays}}}; }

RayChannel::Config array_config(const LinearArray& nodeb, const LinearArray& ue) {
  return {.nodeb = nodeb, .ue = ue, .course = {Timeline::constant(3), Timeline::constant(0)}};
}

TEST(RayChannel, OneRayHasTheFormulasPhasesAndPatternGain) {
  Drop drop = drop_of_rays({{.power = 1, .nodeb_deg = 35, .ue_deg = 10}});
  drop.nodeb_direction_deg = 20;
  drop.travel_deg = 90;
  const RayChannel channel(drop, array_config({{0}, {0.3}}, {{0}, {0.5}}), Random(1));
  std::array<Complex, 4> now;
  std::array<Complex, 4> later;
  channel.gains_at(0, now);
  channel.gains_at(0.01, later);
  EXPECT_NEAR(db_from_power(channel.antenna_gain(0)), -3, 1e-4);
  EXPECT_NEAR(std::abs(now[0]), 1, 1e-5);
  EXPECT_NEAR(std::arg(now[1] / now[0]), kTwoPi * 0.3 * std::sin(35 * kRadiansPerDegree), 1e-5);
  EXPECT_NEAR(std::arg(now[2] / now[0]), kPi / 2, 1e-5);
  EXPECT_NEAR(std::arg(later[0] / now[0]), kTwoPi * 5.9486 * 0.5 * 0.01, 1e-4);
}

TEST(RayChannel, CrossedAntennasHaveTheXpdAndFadeIndependently) {
  const Drop drop = drop_of_rays({{.power = 1, .cross_polar_ratio = 0.1}});
  const LinearArray crossed{{0, 0}, {0, 90}};
  std::complex<double> product = 0;
  for (int n = 0; n < 2000; ++n) {
    std::array<Complex, 4> gains;
    RayChannel(drop, array_config(crossed, crossed), Random(n)).gains_at(0, gains);
    ASSERT_NEAR(power_of(gains[1]) / power_of(gains[0]), 0.1, 1e-4);
    ASSERT_NEAR(power_of(gains[2]) / power_of(gains[3]), 0.1, 1e-4);
    product += gains[0] * std::conj(gains[3]) / power_of(gains[0]) / 2000.0F;
  }
  EXPECT_LT(std::abs(product), 0.06);
}

TEST(SpatialModel, UplinkHasTheSamePathsAndIndependentPhases) {
  ChannelSettings settings = ChannelSettings::parse({{"channel.model", "scm-suburban"}});
  std::complex<double> between_directions = 0;
  double same_beam = 0;
  constexpr int kDrops = 1000;
  for (settings.seed = 0; settings.seed < kDrops; ++settings.seed) {
    const auto down = make_fading_model(settings, {.tx_antennas = 2, .link = 1});
    const auto up =
        make_fading_model(settings, {.direction = Direction::uplink, .rx_antennas = 2, .link = 2});
    ASSERT_TRUE(std::ranges::equal(down->delays_s(), up->delays_s()));
    std::array<Complex, 12> h;
    std::array<Complex, 12> g;
    down->gains_at(0, h);
    up->gains_at(0, g);
    between_directions += h[0] * std::conj(g[0]) / std::abs(h[0] * g[0]);
    same_beam += std::cos(std::arg(h[1] / h[0]) * 1950 / 2140 - std::arg(g[1] / g[0]));
  }
  EXPECT_LT(std::abs(between_directions) / kDrops, 0.08);
  EXPECT_GT(same_beam / kDrops, 0.9);
}

TEST(SpatialModel, ChipSpacingKeepsThePowerAndTheAngles) {
  ChannelSettings settings;
  const SpatialModel& model = *find_spatial_model("scm-urban15");
  const Drop whole = draw_model_drop(model, settings);
  settings.chip_spaced = true;
  const Drop split = draw_model_drop(model, settings);
  for (const SpatialPath& tap : split.paths) {
    EXPECT_NEAR(std::remainder(tap.delay_s * 3.84e6, 1), 0, 1e-9);
  }
  EXPECT_NEAR(angle_spread_deg(split, &Ray::nodeb_deg), angle_spread_deg(whole, &Ray::nodeb_deg),
              1e-9);
}

TEST(SpatialModel, RefusesOptionsThatTheModelLacks) {
  const auto build = [](const char* model, const char* key, const char* value) {
    make_fading_model(ChannelSettings::parse({{"channel.model", model}, {key, value}}),
                      {.tx_antennas = 4});
  };
  EXPECT_REFUSAL(build("scm-urban8", "channel.los", "true"), "scm-case1, scm-micro");
  EXPECT_REFUSAL(build("scm-micro", "channel.far_scatterers", "true"), "scm-urban8, scm-urban15");
  EXPECT_REFUSAL(build("scm-suburban", "channel.urban_canyon", "true"), "channel.urban_canyon");
  EXPECT_REFUSAL(build("ped-a", "channel.polarised", "true"), "does not apply to ped-a");
  EXPECT_REFUSAL(build("scm-case2", "channel.correlation", "macro"), "channel.bs_spacing");
  EXPECT_REFUSAL(build("scm-case2", "channel.bs_positions", "0 1 2"), "too few for 4");
}

TEST(Spreads, CircularSpreadIgnoresWhereTheCircleIsCut) {
  const Drop drop = drop_of_rays({{.power = 0.5, .ue_deg = 170}, {.power = 0.5, .ue_deg = -170}});
  EXPECT_NEAR(angle_spread_deg(drop, &Ray::ue_deg), 170, 1e-9);
  EXPECT_NEAR(circular_spread_deg(drop, &Ray::ue_deg), 10, 1e-9);
}

TEST(ChannelSurvey, GivesTheKnownSpreadsOfTheItuProfiles) {
  for (const auto& [model, spread_us] : {std::pair{"ped-a", 0.045}, std::pair{"veh-a", 0.370}}) {
    const ChannelSurvey survey = survey_channel({.model = model, .speed_kmh = 3}, 2, 1, 3);
    EXPECT_NEAR(mean_of(survey.delay_spread_us), spread_us, 0.0015);
    EXPECT_NEAR(mean_of(survey.ue_spread_deg), 104, 0.1);
  }
}

}  // namespace
}  // namespace utralab
