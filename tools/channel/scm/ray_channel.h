// A drop's channel coefficients in time (TR 25.996 clauses 3.4 and 3.5.1).
#pragma once

#include <array>
#include <optional>
#include <vector>

#include "common/base/random.h"
#include "tools/channel/fading/fading_model.h"
#include "tools/channel/fading/ue_course.h"
#include "tools/channel/scm/antennas.h"
#include "tools/channel/scm/drop.h"

namespace utralab {

/// The gains have a mean power of one, taken over the pairs of antennas; antenna_gain() is what
/// that took out. An object serves one thread at a time.
class RayChannel final : public FadingModel {
 public:
  struct Config {
    LinearArray nodeb;  ///< Of any size.
    LinearArray ue;
    SectorPattern pattern = SectorPattern::three_sector;
    Direction direction = Direction::downlink;
    double carrier_hz = kDefaultDownlinkHz;
    UeCourse course;  ///< The bearing turns all rays at the Node B, and none at the UE.
  };

  RayChannel(const Drop& drop, Config config, Random phases);

  std::span<const double> delays_s() const override { return delays_s_; }
  double max_doppler_hz(double from_s, double to_s) const override;
  void gains_at(double air_s, std::span<Complex> gains) const override;

  /// The mean power gain of pattern and polarisation, against a vertical antenna's boresight.
  double antenna_gain(double air_s) const;

 private:
  using Field = std::array<Complex, 2>;  ///< Vertical and horizontal.

  struct MovingRay {
    int path;
    double nodeb_deg;
    double doppler_share;  ///< The cosine of its angle to the direction of travel.
  };

  /// What follows from the bearing. It is kept for as long as that stays.
  struct Aim {
    std::optional<double> bearing_deg;
    std::vector<Complex> weights;  ///< [ray][rx][tx]
    double gain = 0;
  };

  void add_ray(const Ray& ray, const Drop& drop, Random& phases);
  void aim_at(double bearing_deg) const;

  Config config_;
  int links_;
  std::vector<double> delays_s_;
  std::vector<MovingRay> rays_;
  std::vector<Field> ue_responses_;  ///< [ray][UE antenna], to each field at the Node B.
  mutable Aim aim_;
};

}  // namespace utralab
