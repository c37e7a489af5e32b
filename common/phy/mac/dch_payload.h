// The DCH's test traffic: bits that depend on the seed and the SFN, so that the UE can check them.
#pragma once

#include <span>

#include "common/base/air_time.h"
#include "common/base/bits.h"
#include "common/base/random.h"

namespace utralab {

/// Both transport channels carry a block in every TTI: the last of their four combinations.
inline constexpr int kDchFormatCombinations = 4;
inline constexpr int kDchTfci = 3;

/// `first_frame` is that of the block's TTI.
inline void write_dch_payload(std::uint64_t seed, Frame first_frame, std::span<Bit> block) {
  Random random(seed + block.size(), "dch", first_frame.sfn());
  for (std::size_t i = 0; i < block.size(); i += 64) {
    write_field(block.subspan(i, std::min<std::size_t>(64, block.size() - i)), random.next());
  }
}

}  // namespace utralab
