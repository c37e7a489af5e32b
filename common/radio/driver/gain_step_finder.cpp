#include "common/radio/driver/gain_step_finder.h"

#include <cmath>

namespace utralab {

std::optional<int> find_gain_step(ConstSignal samples, float power_before, float power_ratio) {
  // Neighbouring samples are not independent, so this stands for odds of about e^20.
  constexpr float kLeastLogLikelihood = 40;
  if (power_before <= 0) return std::nullopt;
  const float log_ratio = std::log(power_ratio);
  const float slope = (1 - 1 / power_ratio) / power_before;
  std::optional<int> first;
  float best = kLeastLogLikelihood;
  float sum = 0;
  for (int n = samples.size - 1; n >= 0; --n) {
    sum += slope * power_of(samples[n]) - log_ratio;
    if (sum <= best) continue;
    best = sum;
    first = n;
  }
  return first;
}

}  // namespace utralab
