// The coding worker's part of the HS-DSCH: from a grant to the HS-PDSCH's symbols.
#pragma once

#include <vector>

#include "common/phy/mac/payload_source.h"
#include "common/phy/physical/channel_code.h"
#include "common/phy/transport/hsdsch_encoder.h"
#include "common/phy/transport/hsdsch_setup.h"
#include "nodeb/mac/grant.h"

namespace utralab {

struct EncodingJob {
  Subframe subframe;
  Grant grant;
  bool sttd = false;  ///< Some of its slots may be sent with STTD.
  /// The result: the symbols as a grid, at unit power each. The second is the secondary
  /// block's, or else for STTD's port 1.
  SignalBuffer grids{2, kSubframeChips};
};

class HsdschCoder {
 public:
  HsdschCoder(const HsdschSetup& setup, PayloadSource& payload);

  void run(EncodingJob& job);

 private:
  void code_block(const BlockGrant& grant, Signal grid);

  int soft_buffer_bits_;
  PayloadSource& payload_;
  std::vector<std::vector<Bit>> blocks_;  ///< One for each HARQ process.
  HsdschEncoder encoder_;
  std::vector<Bit> channel_bits_;
  SignalBuffer symbols_;
};

}  // namespace utralab
