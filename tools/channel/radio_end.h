// What the channel must know of a transmitter or a receiver.
#pragma once

#include <cstdint>

#include "common/base/air_time.h"

namespace utralab {

/// A node's one oscillator, which makes its time, its sample clock and its carriers. Air time is
/// the true time, in seconds.
struct Oscillator {
  double zero_air_s = 0;  ///< When the node's own time is zero, and it takes sample 0.
  double error = 0;       ///< Relative: 1e-6 runs 1 ppm fast.

  double air_s(double own_s) const { return zero_air_s + own_s / (1 + error); }
  double own_s(double air_s) const { return (air_s - zero_air_s) * (1 + error); }
  bool operator==(const Oscillator&) const = default;
};

struct SampleRange {
  SampleTime first = 0;
  SampleTime end = 0;

  int size() const { return static_cast<int>(end - first); }
};

struct RadioEnd {
  Oscillator oscillator;
  double rate_hz = kSampleRateHz;  ///< Both by the node's own oscillator.
  double carrier_hz = 0;
  int antennas = 1;
  std::uint32_t id = 0;  ///< Each id has its own fading, noise and chain phases.

  double air_s_of(SampleTime sample) const {
    return oscillator.air_s(static_cast<double>(sample) / rate_hz);
  }
  /// The position in the sample stream, with its fraction.
  double sample_at(double air_s) const { return oscillator.own_s(air_s) * rate_hz; }
  bool operator==(const RadioEnd&) const = default;
};

}  // namespace utralab
