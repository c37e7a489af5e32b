// The category A CQI table of the RAN1 proposal for the HS-DPCCH with MIMO (its Table 5).
#pragma once

#include <array>

#include "common/phy/transport/modulation.h"

namespace utralab {

/// CQI 0 means "out of range" and has no entry.
inline constexpr int kMaxProposalCqi = 255;

struct ProposalCqiEntry {
  int codes;
  std::array<int, 2> block_bits;  ///< On the primary and the secondary beam; 0 for no block.

  int streams() const { return block_bits[1] > 0 ? 2 : 1; }
  Modulation modulation(int stream) const {
    constexpr int kLargestQpskBlockBits = 10255;
    return block_bits[stream] > kLargestQpskBlockBits ? Modulation::qam16 : Modulation::qpsk;
  }
};

/// The entries rise in their sum of bits. Throws std::out_of_range unless `cqi` is from 1 to
/// kMaxProposalCqi.
const ProposalCqiEntry& proposal_cqi_entry(int cqi);

}  // namespace utralab
