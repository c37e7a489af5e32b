// The steady Es/N0 at which a modulation carries as much as it does over several others.
#pragma once

#include <algorithm>
#include <cmath>

namespace utralab {

/// A symbol of m bits carries (C⁻⁴ + m⁻⁴)^(-1/4), for Shannon's capacity C. That is within a
/// tenth of QAM's mutual information, and so a strong slot cannot make up for any fade.
class CapacityMean {
 public:
  /// With no modulation, it averages Shannon's capacity.
  CapacityMean() = default;
  explicit CapacityMean(int bits_per_symbol)
      : saturation_(bits_per_symbol > 0 ? 1 / fourth_power(static_cast<float>(bits_per_symbol))
                                        : 0) {}

  void add(float es_n0) {
    const float shannon = std::log2(1 + es_n0);
    bits_ += shannon / fourth_root(1 + saturation_ * fourth_power(shannon));
    ++count_;
  }

  float es_n0() const {
    constexpr float kLeastRoom = 1e-3F;
    const float bits = bits_ / static_cast<float>(std::max(count_, 1));
    const float room = std::max(1 - saturation_ * fourth_power(bits), kLeastRoom);
    return std::exp2(bits / fourth_root(room)) - 1;
  }

 private:
  static float fourth_power(float value) { return value * value * value * value; }
  static float fourth_root(float value) { return std::sqrt(std::sqrt(value)); }

  float saturation_ = 0;
  float bits_ = 0;
  int count_ = 0;
};

}  // namespace utralab
