// The Doppler spread of a fading gain, from how fast its observations drift apart.
#pragma once

#include <array>

namespace utralab {

class DopplerEstimator {
 public:
  /// Averages over about `memory` observations.
  explicit DopplerEstimator(int memory) : memory_(memory) {}

  /// `newest` is a row of `width` real values. Earlier rows lie before it, `stride` floats apart,
  /// and there are `earlier` of them. `noise_energy` is an upper bound for the noise in a row.
  void update(const float* newest, int width, int stride, int earlier, float noise_energy);

  /// The maximum Doppler shift, in cycles an observation.
  float doppler() const;

 private:
  static constexpr int kLagCount = 8;  // 1, 2, 4 ... 128 observations

  struct Mean {
    float value = 0;
    int count = 0;
  };
  void average(Mean& mean, float value) const;

  int memory_;
  Mean energy_;
  Mean noise_energy_;
  std::array<Mean, kLagCount> change_energy_;
};

}  // namespace utralab
