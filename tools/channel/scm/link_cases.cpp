#include "tools/channel/scm/link_cases.h"

#include <array>
#include <string_view>

#include "tools/channel/fading/delay_profile.h"
#include "tools/channel/scm/random_drop.h"

namespace utralab {
namespace {

constexpr int kCaseRays = 64;
constexpr double kCaseUeSpreadDeg = 35;
constexpr double kCaseRiceFactorDb = 6;
constexpr double kCaseDirectDeg = 22.5;

struct LinkCase {
  std::string_view profile;
  double travel_deg;
  std::array<double, 2> arrival_deg;  ///< Of the odd paths and the even ones, counted from 1.
};
constexpr std::array<LinkCase, 4> kLinkCases{{{"ped-a", 0, {67.5, 67.5}},
                                              {"veh-a", 22.5, {67.5, 67.5}},
                                              {"ped-b", -22.5, {22.5, -67.5}},
                                              {"flat", 0, {0, 0}}}};

/// The angle below which this share of a Laplacian spectrum lies. It is cut off at ±180°.
double laplacian_quantile_deg(double spread_deg, double share) {
  const double scale_deg = spread_deg / std::numbers::sqrt2;
  const double from_middle = 2 * share - 1;
  const double kept = 1 - std::exp(-180 / scale_deg);
  return std::copysign(scale_deg * std::log(1 - kept * std::abs(from_middle)), from_middle);
}

double share_in_slice(int slice, Random& random) {
  constexpr double kInside = 1e-9;  // Keeps a narrow spectrum's quantile finite.
  return (slice + random.uniform(kInside, 1 - kInside)) / kCaseRays;
}

}  // namespace

Drop draw_link_case(int number, const SpatialSettings& settings, Random& random) {
  const LinkCase& link_case = kLinkCases.at(number - 1);
  const bool uniform =
      number == 4 || settings.line_of_sight || settings.ue_spectrum == UeSpectrum::uniform;
  Drop drop{.travel_deg = link_case.travel_deg, .line_of_sight = settings.line_of_sight};
  for (const ProfilePath& tap : delay_profile(link_case.profile).paths) {
    const double arrival_deg = link_case.arrival_deg[drop.paths.size() % 2];
    std::vector<Ray> rays(kCaseRays, {.power = power_from_db(tap.power_db)});
    for (int m = 0; m < kCaseRays; ++m) {
      const double share = share_in_slice(m, random);
      rays[m].ue_deg = uniform ? 360 * share - 180
                               : arrival_deg + laplacian_quantile_deg(kCaseUeSpreadDeg, share);
    }
    shuffle_rays(rays, random);
    for (int m = 0; m < kCaseRays; ++m) {
      rays[m].nodeb_deg =
          laplacian_quantile_deg(settings.nodeb_spread_deg, share_in_slice(m, random));
    }
    drop.paths.push_back({tap.delay_ns * 1e-9, std::move(rays)});
  }
  drop.normalise();
  if (drop.line_of_sight) {
    drop.paths.front().rays.push_back(
        {.power = power_from_db(kCaseRiceFactorDb), .ue_deg = kCaseDirectDeg, .direct = true});
    drop.normalise();
  }
  return drop;
}

}  // namespace utralab
