// The chip pulse: a root-raised cosine with roll-off 0.22 (TS 25.104 6.8.1).
#pragma once

namespace utralab {

inline constexpr double kRollOff = 0.22;

/// The filters cut the pulse off this many chips from its centre.
inline constexpr int kPulseReachChips = 12;

/// Unit energy, with time in chips.
double root_raised_cosine(double chips);

/// The pulse after the matched filter: 1 at 0, and 0 at every other whole chip.
double raised_cosine(double chips);

/// Its spectrum, 1 at the centre, with frequency in multiples of the chip rate.
double raised_cosine_spectrum(double frequency);

}  // namespace utralab
