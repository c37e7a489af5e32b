// Log-normal shadowing that is correlated over distance and between sites (TR 25.848 Table 36).
#pragma once

#include <array>
#include <cstdint>

#include "tools/syssim/network/site_layout.h"

namespace utralab {

/// Each site has a Gaussian field of its own, and all share one more. A field is a sum of plane
/// waves, so it takes no memory for the area, and its correlation falls exponentially with
/// distance.
class ShadowingMap {
 public:
  ShadowingMap(const NetworkPlan& plan, std::uint64_t seed);

  /// The gain from each site. Its sectors share it.
  std::array<double, kSites> gains_db(MapPoint place) const;

 private:
  static constexpr int kWaves = 64;

  /// Its real and imaginary parts are two independent fields.
  struct Waves {
    std::array<double, kWaves> x_turns_per_m;
    std::array<double, kWaves> y_turns_per_m;
    std::array<double, kWaves> phases_turns;
  };

  double shared_db_;
  double own_db_;
  std::array<Waves, (kSites + 1) / 2> fields_{};
};

}  // namespace utralab
