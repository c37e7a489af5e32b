// The long-term feedback word of TR 25.869 5.1.2: two beams of 27 bits, and their BCH parity.
//
// A beam is a 3-bit amplitude for each antenna, in even steps from 0 to 1, and then a 5-bit phase
// for each of antennas 2, 3 and 4, relative to antenna 1. Fields go highest bit first.
#pragma once

#include <array>
#include <optional>

#include "common/fec/bch_code.h"
#include "common/phy/physical/antenna_ports.h"

namespace utralab {

using BeamPair = std::array<Weights, 2>;
using BeamWord = std::array<Bit, bch_code::kCodedBits>;

/// Stands in a received word for a bit that never came.
inline constexpr Bit kMissingBit = 2;

/// The beams are orthogonal, and no weight's magnitude exceeds 1.
BeamWord encode_beams(const BeamPair& beams);

/// Nothing if the word cannot be corrected, or if its beams are further from orthogonal than
/// rounding explains. A missing bit costs half as much as a wrong one.
std::optional<BeamPair> decode_beams(const BeamWord& received);

}  // namespace utralab
