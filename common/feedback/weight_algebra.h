// Weights as vectors.
#pragma once

#include <cmath>

#include "common/phy/physical/antenna_ports.h"

namespace utralab {

inline Weights scaled(Weights weights, float factor) {
  for (Complex& weight : weights) weight *= factor;
  return weights;
}

/// a^H b.
inline Complex inner_product(const Weights& a, const Weights& b) {
  Complex sum;
  for (int n = 0; n < kMaxAntennas; ++n) sum += std::conj(a[n]) * b[n];
  return sum;
}

inline float norm_of(const Weights& weights) {
  return std::sqrt(inner_product(weights, weights).real());
}

}  // namespace utralab
