// The composite PCI/CQI report (TS 25.214 6A.2.2): the UE's half, which chooses the precoder and
// the number of blocks, and the Node B's half, which reads SINRs back from it.
#pragma once

#include <array>
#include <limits>
#include <vector>

#include "common/feedback/precoders.h"
#include "common/phy/transport/hsdpcch.h"
#include "common/phy/transport/hsdsch_setup.h"

namespace utralab {

/// A block alone has twice the power of one of two.
inline constexpr float kGainOfOneStreamDb = 3;

/// What one CQI value stands for.
struct CqiMeaning {
  int blocks = 0;  ///< 0 for "out of range".
  int bits = 0;    ///< What all the blocks can carry, which is not always the table's size.
  /// For each block, as in PrecoderSinrs: the least SINR for this value, and a typical one.
  std::array<float, 2> least_sinr_db{};
  std::array<float, 2> sinr_db{};
  /// The same channel on the scale of a report without MIMO, from 0 to kMaxCqi. For two blocks it
  /// is what the stronger stream would have with all the power.
  int plain_cqi = 0;
};

/// A UE's CQI tables. Only the constructor allocates.
class CqiMap {
 public:
  explicit CqiMap(const HsdschSetup& setup);

  /// Throws std::out_of_range for a report that this UE cannot send.
  const CqiMeaning& meaning(const CqiReport& report) const;

  /// Of type A or B: the precoder and the CQI that carry the most bits, up to `most_bits`.
  CqiReport choose(CqiType type, const SinrsByPrecoder& sinrs,
                   int most_bits = std::numeric_limits<int>::max()) const;

 private:
  void add_release7_rows(const HsdschSetup& setup);
  void add_proposal_rows(const HsdschSetup& setup);

  std::vector<CqiMeaning> for_one_block_;
  std::vector<CqiMeaning> type_a_;
};

}  // namespace utralab
