// The rays between one Node B site and one UE (TR 25.996 clause 3.1). Both directions share them.
#pragma once

#include <vector>

namespace utralab {

/// A sub-path. Its angles count from the line of sight at each end.
struct Ray {
  double power = 0;  ///< A drop's sum to one.
  double nodeb_deg = 0;
  double ue_deg = 0;
  double cross_polar_ratio = 0;  ///< 1 / XPD.
  bool direct = false;           ///< The line of sight itself, which keeps its polarisation.
};

struct SpatialPath {
  double delay_s = 0;
  std::vector<Ray> rays{};

  double power() const {
    double sum = 0;
    for (const Ray& ray : rays) sum += ray.power;
    return sum;
  }
};

/// The correlated parameters of clause 3.6. A microcell uses only the shadowing.
struct BulkParameters {
  double delay_spread_s = 0;
  double angle_spread_deg = 0;
  double shadowing_db = 0;  ///< A gain.
};

struct Drop {
  std::vector<SpatialPath> paths{};  ///< In order of delay.
  double nodeb_direction_deg = 0;    ///< θMS: the line of sight, from the UE's broadside.
  double travel_deg = 0;             ///< θv, from the UE's broadside.
  BulkParameters bulk{};
  double path_loss_db = 0;
  bool line_of_sight = false;

  void normalise() {
    double total = 0;
    for (const SpatialPath& path : paths) total += path.power();
    for (SpatialPath& path : paths) {
      for (Ray& ray : path.rays) ray.power /= total;
    }
  }
};

}  // namespace utralab
