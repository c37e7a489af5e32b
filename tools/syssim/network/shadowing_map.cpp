#include "tools/syssim/network/shadowing_map.h"

#include "tools/channel/channel_kernels.h"

namespace utralab {

ShadowingMap::ShadowingMap(const NetworkPlan& plan, std::uint64_t seed)
    : shared_db_(plan.path_loss.shadowing_db * std::sqrt(plan.site_correlation)),
      own_db_(plan.path_loss.shadowing_db * std::sqrt(1 - plan.site_correlation)) {
  Random random(seed, "shadowing");
  const double decay_per_m = std::numbers::ln2 / plan.shadowing_distance_m;
  for (Waves& waves : fields_) {
    for (int n = 0; n < kWaves; ++n) {
      // In the plane, a correlation of exp(-a r) has a / sqrt(a² + k²) of its power beyond wave
      // number k. Each wave stands for an equal share.
      const double beyond = (n + 1 - random.uniform()) / kWaves;
      const double turns_per_m = decay_per_m * std::sqrt(1 / (beyond * beyond) - 1) / kTwoPi;
      const MapPoint wave = std::polar(turns_per_m, random.uniform(0, kTwoPi));
      waves.x_turns_per_m[n] = wave.real();
      waves.y_turns_per_m[n] = wave.imag();
      waves.phases_turns[n] = random.uniform();
    }
  }
}

std::array<double, kSites> ShadowingMap::gains_db(MapPoint place) const {
  const double to_unit_variance = std::sqrt(2.0 / kWaves);
  std::array<double, kSites + 1> values{};
  auto* value = values.begin();
  for (const Waves& waves : fields_) {
    std::array<double, kWaves> phases_turns{};
    for (int n = 0; n < kWaves; ++n) {
      phases_turns[n] = waves.phases_turns[n] + waves.y_turns_per_m[n] * place.imag();
    }
    const auto sum = sum_of_phasors(waves.x_turns_per_m, phases_turns, place.real());
    *value++ = to_unit_variance * sum.real();
    *value++ = to_unit_variance * sum.imag();
  }
  std::array<double, kSites> gains{};
  for (int site = 0; site < kSites; ++site) {
    gains[site] = own_db_ * values[site] + shared_db_ * values.back();
  }
  return gains;
}

}  // namespace utralab
