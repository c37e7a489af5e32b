// Vector kernels that do a small matrix operation in each bin of a spectrum.
//
// A signal at the chip rate has N bins in BlockFft's order, from -3/8 to 5/8 of that rate. What an
// antenna hears is 1.22 times as wide, so its spectrum is "wide": N/4 more bins follow, from -5/8
// to -3/8, which are aliases of the N/4 before them. Only in those two parts is the pulse's
// spectrum not 1. A matrix of signals has a row for each antenna and a column for each port, and
// lies row by row. In a bin with an alias it has twice the rows.
#pragma once

#include <array>
#include <span>

#include "common/base/signal.h"

namespace utralab {

using SmallMatrix = std::array<std::array<Complex, kMaxAntennas>, kMaxAntennas>;

constexpr int wide_bins(int bins) { return bins + bins / 4; }
constexpr int narrow_bins(int wide) { return wide - wide / 5; }

/// From the spectra of a signal's even samples, which are the start of `wide`, and of its odd ones
/// to its wide spectrum: (even + turn * odd) / 2, and for the aliases (even - turn * odd) / 2.
void join_branches(Signal wide, ConstSignal odd, ConstSignal turn);

/// out[m] = sum over n of in[n] * filters[n][m]. `in` and `filters` are wide. `filters` has
/// `columns`, and `out` up to so many.
void filter_bins(ConstSignals in, ConstSignals filters, int columns, Signals out);

/// out[n] = heard[n] - pulse * sum over m of channel[n][m] * sent[m]. All but `sent` are wide.
/// `out` may be `heard`.
void cancel_bins(ConstSignals heard, ConstSignals channel, const float* pulse, ConstSignals sent,
                 Signals out);

/// Adds heard * conj(sent) to `sums`, which is wide as `heard` is. It may have 64 bins and their
/// aliases in place of N, and then each takes N/64 neighbouring frequencies.
void add_cross_spectrum(ConstSignal heard, ConstSignal sent, Signal sums);

/// out[n] = sum over the bins of spectrum * conj(phasors[n]).
void project_bins(ConstSignal spectrum, ConstSignals phasors, std::span<Complex> out);

/// With H = channel * root, for 1, 2 or 4 ports and antennas and a lower triangular root: the error
/// matrix of the MMSE filter is M = inverse(I + H^H pulse H). Sets filters[n][m] to (M H^H)[m][n],
/// and returns the mean of M. All are wide, and `pulse` is above zero.
SmallMatrix solve_mmse_bins(ConstSignals channel, const float* pulse, const SmallMatrix& root,
                            int ports, Signals filters);

/// The mean of M alone, for a `root` of any form with 1 or 2 columns.
SmallMatrix mean_mmse_error(ConstSignals channel, const float* pulse, const SmallMatrix& root,
                            int ports, int columns);

}  // namespace utralab
