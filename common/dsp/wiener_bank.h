// Wiener filters that smooth or predict a Rayleigh-fading gain from noisy, evenly spaced
// observations, designed ahead for a grid of Doppler spreads and signal-to-noise ratios.
#pragma once

#include <span>
#include <vector>

namespace utralab {

class WienerBank {
 public:
  static constexpr int kLongest = 256;

  /// Each target is an instant in observation periods after the newest observation: negative to
  /// smooth, positive to predict. No filter spans more than `longest` observations.
  explicit WienerBank(std::span<const double> targets, int longest = kLongest);

  /// Weights for the latest observations, oldest first, and no more than `observations` of them
  /// (or one). `doppler` is the maximum Doppler shift in cycles an observation.
  std::span<const float> weights(int target, float doppler, float snr, int observations) const;

 private:
  struct DopplerClass {
    int length;
    std::vector<float> weights;  ///< [SNR class][target][length]
  };

  int targets_;
  std::vector<DopplerClass> classes_;
};

}  // namespace utralab
