// Which downlink channel uses which channelisation code.
#pragma once

#include <array>
#include <vector>

#include "common/phy/link_config.h"
#include "common/phy/physical/channel_code.h"

namespace utralab {

/// With 64QAM, each HS-SCCH can name only every second code offset, so a cell needs two.
inline constexpr int kHsscchCount = 2;

struct CodePlan {
  /// Only the DPCH differs from UE to UE.
  explicit CodePlan(const CellConfig& cell, int ue = 0);

  std::array<ChannelCode, kHsscchCount> hsscch;
  ChannelCode dpch;
  /// The HS-PDSCH's SF16 codes: all 15 unless the second pilot code lies under one of them.
  int first_hs_code = 1;
  int hs_codes = 0;
  /// OCNS goes under the last HS-PDSCH code while that is free, as in TS 25.101 table C.13, and on
  /// a spare code while it is not.
  std::vector<ChannelCode> ocns;
  ChannelCode spare;
};

}  // namespace utralab
