// A downlink despreader written straight from TS 25.213. It uses nothing from the product, so that
// a mistake in the transmitter cannot be mirrored here.
#pragma once

#include <complex>
#include <vector>

namespace utralab::plain {

using Samples = std::vector<std::complex<double>>;

/// The matched filter's output at each chip, for samples at two a chip with chip 0 centred on
/// `first_chip_sample`.
Samples chips_of(const Samples& samples, int first_chip_sample);

/// One frame of ±1 ± j.
Samples scrambling_code(int primary_code);

std::vector<int> ovsf_code(int spreading_factor, int index);

/// Descrambles and despreads chips that start on a frame. Symbols have the amplitude of their
/// chips.
Samples despread(const Samples& chips, int primary_code, int spreading_factor, int index);

}  // namespace utralab::plain
