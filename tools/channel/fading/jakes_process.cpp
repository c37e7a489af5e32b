#include "tools/channel/fading/jakes_process.h"

#include <cmath>

#include "common/base/units.h"

namespace utralab {

std::vector<JakesProcess> JakesProcess::independent(int count, Random& random) {
  // Neighbours differ in their number of rays, and those with the same number in the angle of the
  // first. That angle stays away from 0 and half a step, where mirrored rays have one frequency.
  constexpr int kLeastRays = 49;
  constexpr int kRayCounts = 8;
  const int angles = (count + kRayCounts - 1) / kRayCounts;
  std::vector<JakesProcess> processes;
  for (int i = 0; i < count; ++i) {
    const int angle = i / kRayCounts;
    const double steps = 0.1 + 0.3 * (angle + random.uniform(0.25, 0.75)) / angles;
    processes.push_back({kLeastRays + 2 * (i % kRayCounts), steps, random});
  }
  return processes;
}

JakesProcess::JakesProcess(int rays, double first_angle_steps, Random& random)
    : ray_amplitude_(1 / std::sqrt(rays)) {
  for (int ray = 0; ray < rays; ++ray) {
    direction_cosines_.push_back(std::cos(kTwoPi * (ray + first_angle_steps) / rays));
    phases_turns_.push_back(random.uniform());
  }
}

}  // namespace utralab
