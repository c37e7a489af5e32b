// The coding worker's part of the HS-DSCH of TR 25.848: from a grant to the HS-PDSCH's symbols.
#pragma once

#include <vector>

#include "common/phy/mac/payload_source.h"
#include "common/phy/transport/hsdsch_encoder.h"
#include "nodeb/study/study_mac.h"

namespace utralab {

class StudyCoder {
 public:
  /// The first two codes lie under the SF16 code `first_column`. `setup` and `payload` must
  /// outlive the coder.
  StudyCoder(const StudySetup& setup, int first_column, bool sttd, PayloadSource& payload);

  /// One for each stream, or two where the second is for STTD's port 1.
  int grids() const { return sttd_ ? 2 : setup_.config().streams; }
  /// Writes the TTI's symbols to the start of each grid (channel_code.h), at unit power.
  void run(const StudyGrant& grant, Signals grids);

 private:
  void spread_to_grid(ConstSignal symbols, int codes, Signal grid) const;
  ConstSignal code_for_sttd(ConstSignal symbols, int codes);

  const StudySetup& setup_;
  int first_column_;
  bool sttd_;
  PayloadSource& payload_;
  std::vector<std::vector<Bit>> blocks_;  ///< One for each HARQ process.
  HsdschEncoder encoder_;
  std::vector<Bit> channel_bits_;
  SignalBuffer symbols_;  ///< Of half a slot on one stream, and the same for STTD.
};

}  // namespace utralab
