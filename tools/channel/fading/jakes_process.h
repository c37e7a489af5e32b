// Rayleigh fading with the classical Doppler spectrum, as a sum of rays.
#pragma once

#include <vector>

#include "common/base/random.h"
#include "common/base/signal.h"
#include "tools/channel/channel_kernels.h"

namespace utralab {

/// Equal rays of random phase, evenly spaced around a moving receiver. Even spacing makes the time
/// average of every realisation, and not only the mean over seeds, have unit power and the J0
/// autocorrelation; the latter holds out to seven wavelengths.
class JakesProcess {
 public:
  /// Makes processes that share no Doppler frequency, so that they are uncorrelated in time too.
  static std::vector<JakesProcess> independent(int count, Random& random);

  /// The gain once the receiver has moved so many wavelengths: time times the Doppler frequency.
  Complex at(double wavelengths) const {
    return Complex(ray_amplitude_ * sum_of_phasors(direction_cosines_, phases_turns_, wavelengths));
  }

 private:
  JakesProcess(int rays, double first_angle_steps, Random& random);

  double ray_amplitude_;
  std::vector<double> direction_cosines_;
  std::vector<double> phases_turns_;
};

}  // namespace utralab
