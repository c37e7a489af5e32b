// What the cell broadcasts: BCCH-BCH-Message in unaligned PER (TS 25.331 10.2.48 and 11.2).
#pragma once

#include <span>

#include "common/base/bits.h"
#include "common/phy/transport/bch.h"

namespace utralab {

/// The block for the two frames that start at the even `sfn`: the master information block of the
/// test network 001-01 where SFN mod 8 is 0, the SIB 7 that it schedules at 2, else no segment.
void write_bch_block(int sfn, std::span<Bit, kBchBlockBits> block);

/// The SFN of the first of the block's two frames.
int sfn_of_bch_block(std::span<const Bit, kBchBlockBits> block);

}  // namespace utralab
