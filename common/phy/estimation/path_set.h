// The delays of a channel's paths (a rake's fingers), and the subspace that their pulses span.
#pragma once

#include <array>
#include <span>

#include "common/base/signal.h"
#include "common/phy/estimation/lag_profile.h"

namespace utralab {

inline constexpr int kMaxPaths = 12;

/// A place in a lag profile, to 1/512 chip.
struct PathDelay {
  static constexpr int kStepsPerLag = 256;
  static constexpr int kStepsPerChip = 2 * kStepsPerLag;
  static constexpr int kTaps = 8;         ///< Lags that an interpolation reads.
  static constexpr int kPulseReach = 20;  ///< Lags beyond which the pulse is neglected.
  static constexpr int kPulseLags = 2 * kPulseReach;
  static constexpr int kLeast = kPulseReach * kStepsPerLag;
  static constexpr int kMost = (kLags - kPulseReach - 1) * kStepsPerLag;

  int steps = kZeroLag * kStepsPerLag;

  int lag() const { return steps / kStepsPerLag; }
  float chips() const { return static_cast<float>(steps) / kStepsPerChip - kZeroLag / 2.0F; }

  /// The interpolator that reads a profile at this delay, and the first lag that it applies to.
  std::span<const float, kTaps> taps() const;
  int first_tap_lag() const { return lag() - (kTaps / 2 - 1); }
  float value_in(const float* profile) const;
  Complex value_in(ConstSignal profile) const {
    return {value_in(profile.re), value_in(profile.im)};
  }
  /// The profile's derivative here, a chip.
  float slope_in(const float* profile) const;

  /// The profile of a path of unit gain here, from first_pulse_lag() on.
  std::span<const float, kPulseLags> pulse() const;
  int first_pulse_lag() const { return lag() - (kPulseReach - 1); }
  /// That profile's value at another delay.
  float overlap(PathDelay other) const;
};

/// Minus the second derivative of the raised-cosine pulse at its peak, a chip squared.
inline constexpr float kPulseCurvature = 3.38F;

/// Builds the tables behind PathDelay, so that the sample path does not.
void prepare_path_tables();

/// Pulses that overlap make a poor basis, so the set also has an orthonormal one. Its m-th "mode"
/// is the part of the m-th path's pulse that the earlier paths cannot explain. Noise is independent
/// from mode to mode, and a channel's energy is the sum of its modes'.
class PathSet {
 public:
  using Values = std::array<float, kMaxPaths>;
  using Gains = std::array<Complex, kMaxPaths>;

  PathSet() = default;
  explicit PathSet(std::span<const PathDelay> delays);

  int size() const { return size_; }
  PathDelay operator[](int path) const { return delays_[path]; }
  std::span<const PathDelay> delays() const { return std::span(delays_).first(size_); }

  /// From a profile's values at the paths to its modes, and from modes to the paths' gains. Each
  /// works in place on size() rows of `width` floats.
  void values_to_modes(float* rows, int width = 1) const;
  void modes_to_gains(float* rows, int width = 1) const;

  /// The modes of a path of unit gain at `delay`.
  Values modes_of(PathDelay delay) const;
  /// The share of a path's pulse that all the other paths together cannot explain.
  float distinct_share(int path) const;

 private:
  int size_ = 0;
  std::array<PathDelay, kMaxPaths> delays_{};
  std::array<Values, kMaxPaths> cholesky_{};  ///< Of the pulses' overlaps; diagonal inverted.
};

/// A channel at one instant.
struct ChannelPaths {
  using LinkGains = std::array<Complex, kMaxLinks>;

  int size = 0;
  std::array<PathDelay, kMaxPaths> delays{};
  std::array<LinkGains, kMaxPaths> gains{};
  std::array<LinkGains, kMaxPaths> modes{};

  /// The link's power gain.
  float power(int link) const {
    float sum = 0;
    for (int m = 0; m < size; ++m) sum += power_of(modes[m][link]);
    return sum;
  }
};

}  // namespace utralab
