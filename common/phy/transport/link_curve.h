// How good a channel each HS-DSCH format needs: a model fitted to this coding chain.
#pragma once

#include "common/phy/transport/modulation.h"

namespace utralab {

/// The Es/N0 of an HS-PDSCH symbol, on each code, at which a first transmission with X_rv 0 has
/// 10 % block errors in white noise, after 8 iterations. It rises with `block_bits`, and is
/// infinite for a format that cannot be decoded from one transmission. It is good to about 0.3 dB,
/// or 0.6 dB where the soft buffer is smaller than the transmission, unless has_weak_puncturing().
float required_es_n0_db(Modulation modulation, int codes, int block_bits, int soft_buffer_bits);

/// Whether a first transmission keeps about every 7th, 14th ... parity bit. That beats with the
/// period of the turbo code's feedback and leaves some bits nearly unprotected, which can cost
/// several dB more than required_es_n0_db() says. A scheduler should take the next size down.
bool has_weak_puncturing(Modulation modulation, int codes, int block_bits);

}  // namespace utralab
