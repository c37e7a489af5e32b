#include "tools/scan/cancel/level_model.h"

#include <cmath>

namespace utralab {
namespace {

constexpr float kNatsPerParameter = 3;
constexpr float kNegligibleNats = 8;
constexpr float kMostGatedShare = 0.9F;
constexpr float kLeastGatedShare = 0.05F;
// With less power than this for each level, levels blur into a Gaussian.
constexpr float kLeastPowerPerLevel = 0.4F;

}  // namespace

float mean_square(std::span<const float> values) {
  float sum = 0;
  for (const float value : values) sum += value * value;
  return sum / static_cast<float>(values.size());
}

LevelModel LevelModel::equally_likely(int levels, float power) {
  LevelModel model;
  model.count_ = levels;
  const float unit = std::sqrt(3 * power / static_cast<float>(levels * levels - 1));
  for (int i = 0; i < levels; ++i) model.levels_[i] = unit * static_cast<float>(2 * i + 1 - levels);
  model.log_priors_.fill(-std::log(static_cast<float>(levels)));
  return model;
}

LevelModel LevelModel::fit(std::span<const float> values, bool allow_qam) {
  const auto count = static_cast<float>(values.size());
  const float second = mean_square(values);
  const float power = second - 1;
  LevelModel best;
  best.wiener_gain_ = power / second;
  best.log_likelihood_ = count / 2 * (power - std::log(second)) - kNatsPerParameter;

  const auto consider = [&](LevelModel model, float parameters) {
    for (const float value : values) model.log_likelihood_ += model.posterior(value).log_evidence;
    model.log_likelihood_ += count / 2 * second - parameters * kNatsPerParameter;
    if (model.log_likelihood_ > best.log_likelihood_) best = model;
  };
  for (int levels = 2; levels <= (allow_qam ? 8 : 2); levels *= 2) {
    if (power < kLeastPowerPerLevel * static_cast<float>(levels * levels)) break;
    consider(equally_likely(levels, power), 1);
  }

  // The fourth moment tells the amplitude of a gated channel from the share of time that it is on.
  float fourth = 0;
  for (const float value : values) fourth += value * value * value * value / count;
  const float level_power = (fourth - 6 * second + 3) / power;
  const float share = power / level_power;
  if (level_power > 9 * kLeastPowerPerLevel && share > kLeastGatedShare &&
      share < kMostGatedShare) {
    LevelModel gated;
    gated.count_ = 3;
    gated.levels_ = {-std::sqrt(level_power), 0, std::sqrt(level_power)};
    gated.log_priors_ = {std::log(share / 2), std::log(1 - share), std::log(share / 2)};
    consider(gated, 1.5F);
  }
  return best;
}

LevelModel::Posterior LevelModel::posterior(float value) const {
  std::array<float, 8> logs{};
  int likeliest = 0;
  for (int i = 0; i < count_; ++i) {
    logs[i] = log_priors_[i] - (value - levels_[i]) * (value - levels_[i]) / 2;
    if (logs[i] > logs[likeliest]) likeliest = i;
  }
  float weights = 1;
  float sum = levels_[likeliest];
  for (int i = 0; i < count_; ++i) {
    if (i == likeliest || logs[i] < logs[likeliest] - kNegligibleNats) continue;
    const float weight = std::exp(logs[i] - logs[likeliest]);
    weights += weight;
    sum += weight * levels_[i];
  }
  return {logs[likeliest] + (weights > 1 ? std::log(weights) : 0), sum / weights};
}

float LevelModel::conditional_mean(float value) const {
  return count_ == 0 ? wiener_gain_ * value : posterior(value).mean;
}

}  // namespace utralab
