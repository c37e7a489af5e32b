// Interpolation between the samples of a signal that fills at most 61 % of the sample rate, as
// UMTS does at two samples a chip.
#pragma once

#include <array>

namespace utralab {

inline constexpr int kDelayTaps = 8;
inline constexpr int kDelayTapsBehind = kDelayTaps / 2 - 1;
using DelayTaps = std::array<float, kDelayTaps>;

/// Least-squares taps for x(n + fraction) = Σ taps[k] x[n + k - kDelayTapsBehind], with `fraction`
/// from 0 to 1. For a signal that is flat over the whole band, the error is below -54 dB.
DelayTaps fractional_delay_taps(double fraction);

}  // namespace utralab
