// Finds cells by their CPICH alone, with no SCH: every scrambling code at every timing.
//
// Each chip is multiplied by the conjugate of the one a symbol later, which takes the carrier
// offset out. One circular correlation over a frame then tries all timings of a code.
#pragma once

#include <span>
#include <vector>

#include "common/base/signal.h"
#include "ue/search/found_cell.h"

namespace utralab {

/// `samples` is best one to four frames. With one frame it reaches an Ec/Io of about -14 dB, and it
/// covers carrier offsets to `most_offset_hz`. The cells are as CellSearch::search() gives them.
/// It allocates, and is far too slow for a live stream.
std::vector<FoundCell> sweep_codes(ConstSignals samples, std::span<const int> scrambling_codes,
                                   double most_offset_hz);

}  // namespace utralab
