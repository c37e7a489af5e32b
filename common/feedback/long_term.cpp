#include "common/feedback/long_term.h"

#include <algorithm>
#include <cmath>

#include "common/feedback/weight_algebra.h"

namespace utralab {
namespace {

bool is_finite_gram(const WeightMatrix& gram) {
  return std::isfinite(quadratic_form(gram, {1, 1, 1, 1}));
}

/// base + factor * other.
WeightMatrix plus_multiple(WeightMatrix base, float factor, const WeightMatrix& other) {
  for (int row = 0; row < kMaxAntennas; ++row) {
    for (int column = 0; column < kMaxAntennas; ++column) {
      base[row][column] += factor * other[row][column];
    }
  }
  return base;
}

float frobenius_product(const WeightMatrix& a, const WeightMatrix& b) {
  float sum = 0;
  for (int row = 0; row < kMaxAntennas; ++row) sum += inner_product(a[row], b[row]).real();
  return sum;
}

}  // namespace

LongTermCovariance::LongTermCovariance(double kept_per_frame)
    : kept_per_slot_(std::pow(kept_per_frame, 1.0 / kSlotsPerFrame)) {}

void LongTermCovariance::add(const WeightMatrix& gram) {
  if (!is_finite_gram(gram)) return;
  slots_ = kept_per_slot_ * slots_ + 1;
  mean_ = plus_multiple(mean_, static_cast<float>(1 / slots_), plus_multiple(gram, -1, mean_));
}

WeightMatrix GramForecast::next(const WeightMatrix& gram, const WeightMatrix& mean) {
  if (!is_finite_gram(gram)) return mean;
  const WeightMatrix departure = plus_multiple(gram, -1, mean);
  if (++age_slots_ >= lag_slots_) learn(departure);
  // The floor lets the present decide between beams that are equal in the long term.
  constexpr float kLeastShare = 0.05F;
  const float share = power_ > 0 ? std::clamp(lasting_power_ / power_, kLeastShare, 1.0F) : 1;
  return plus_multiple(mean, share, departure);
}

void GramForecast::learn(const WeightMatrix& departure) {
  constexpr float kKept = 0.995F;
  lasting_power_ = kKept * lasting_power_ + frobenius_product(earlier_departure_, departure);
  power_ = kKept * power_ + frobenius_product(earlier_departure_, earlier_departure_);
  earlier_departure_ = departure;
  age_slots_ = 0;
}

}  // namespace utralab
