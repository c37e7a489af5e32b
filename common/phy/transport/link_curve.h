// How good a channel each HS-DSCH format needs: a model fitted to this coding chain.
#pragma once

#include "common/phy/transport/modulation.h"

namespace utralab {

/// The Es/N0 of an HS-PDSCH symbol, on each code, at which a first transmission with X_rv 0 has
/// 10 % block errors in white noise. It rises with `block_bits`, and is infinite for a format that
/// cannot be decoded from one transmission.
float required_es_n0_db(Modulation modulation, int codes, int block_bits, int soft_buffer_bits);

}  // namespace utralab
