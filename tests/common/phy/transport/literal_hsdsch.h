// TS 25.212 4.5, slowly and clause by clause. It shares only the CRC and the turbo encoder with the
// product, and takes its constants from the reference tables.
#pragma once

#include <span>
#include <vector>

#include "common/phy/transport/hsdsch_format.h"

namespace utralab::literal {

/// One bit on its way through the chain.
struct Tagged {
  int coded_index = 0;  ///< Its place in the turbo encoder's serial output.
  bool inverted = false;
};

/// 4.5.1 to 4.5.3.
std::vector<Bit> coded_bits(std::span<const Bit> block);

/// 4.5.4 to 4.5.8: what each physical channel bit carries.
std::vector<Tagged> channel_bits(const HsdschFormat& format, int n_ir, int n_tti);

}  // namespace utralab::literal
