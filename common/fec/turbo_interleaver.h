// The turbo code's internal interleaver, TS 25.212 4.2.3.2.3.
#pragma once

#include <cstdint>
#include <span>

namespace utralab {

/// Output bit i of a block of K = source_index.size() bits is input bit source_index[i]. Throws
/// InputError unless K is from 40 to 5114. It does not allocate.
void turbo_interleaver(std::span<std::uint16_t> source_index);

}  // namespace utralab
