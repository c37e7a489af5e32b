#include "common/phy/estimation/doppler_estimator.h"

#include <algorithm>
#include <cmath>

#include "common/base/units.h"

namespace utralab {

void DopplerEstimator::average(Mean& mean, float value) const {
  mean.count = std::min(mean.count + 1, memory_);
  mean.value += (value - mean.value) / static_cast<float>(mean.count);
}

void DopplerEstimator::update(const float* newest, int width, int stride, int earlier,
                              float noise_energy) {
  float energy = 0;
  for (int i = 0; i < width; ++i) energy += newest[i] * newest[i];
  average(energy_, energy);
  average(noise_energy_, noise_energy);
  for (int k = 0; k < kLagCount && 1 << k <= earlier; ++k) {
    const float* old = newest - (stride << k);
    float change = 0;
    for (int i = 0; i < width; ++i) change += (newest[i] - old[i]) * (newest[i] - old[i]);
    average(change_energy_[k], change);
  }
}

float DopplerEstimator::doppler() const {
  // The lag at which the correlation has fallen this far is clear of the noise, and still on the
  // first slope of J0.
  constexpr float kTellingFall = 0.2F;
  const float noise = std::min(noise_energy_.value, change_energy_[0].value / 2);
  const float signal = energy_.value - noise;
  if (signal <= 0) return 0;
  float fall = 0;
  int lag = 1;
  for (int k = 0; k < kLagCount && change_energy_[k].count > 0 && fall < kTellingFall; ++k) {
    fall = std::clamp((change_energy_[k].value / 2 - noise) / signal, 0.0F, 1.0F);
    lag = 1 << k;
  }
  // Inverts 1 - J0(x) = x²/4 - x⁴/64.
  return std::sqrt(8 - 8 * std::sqrt(1 - fall)) / static_cast<float>(kTwoPi * lag);
}

}  // namespace utralab
