// Vector kernels that do a small matrix operation in each bin of a spectrum. Sizes are multiples of
// kVectorFloats, and a matrix of signals lies row by row.
#pragma once

#include <array>

#include "common/base/signal.h"

namespace utralab {

using SmallMatrix = std::array<std::array<Complex, kMaxAntennas>, kMaxAntennas>;

/// From the spectra of a signal's even and odd samples to the two halves of its own, in place:
/// (even + turn * odd) / 2, and (even - turn * odd) / 2.
void join_branches(Signal even, Signal odd, ConstSignal turn);

/// out[m] = sum over n of in[n] * filters[n][m]. `filters` has `columns`, and `out` up to so many.
void filter_bins(ConstSignals in, ConstSignals filters, int columns, Signals out);

/// out[n] = heard[n] - pulse[n % 2] * sum over m of channel[n][m] * sent[m]. `pulse` is real: its
/// two halves are its real and imaginary planes. `out` may be `heard`.
void cancel_bins(ConstSignals heard, ConstSignals channel, ConstSignal pulse, ConstSignals sent,
                 Signals out);

/// With H = channel * root, for 1, 2 or 4 ports and a lower triangular root: the error matrix of
/// the MMSE filter is M = inverse(I + H^H pulse H). Sets filters[n][m] to (M H^H)[m][n], and
/// returns the mean of M. `pulse` is as above.
SmallMatrix solve_mmse_bins(ConstSignals channel, ConstSignal pulse, const SmallMatrix& root,
                            int ports, Signals filters);

/// The mean of M alone, for a `root` of any form with 1 or 2 columns.
SmallMatrix mean_mmse_error(ConstSignals channel, ConstSignal pulse, const SmallMatrix& root,
                            int ports, int columns);

}  // namespace utralab
