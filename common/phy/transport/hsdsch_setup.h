// The limits of a UE's HS-DSCH, as both ends derive them from the link's configuration.
#pragma once

#include <array>

#include "common/phy/link_config.h"
#include "common/phy/transport/cqi_table.h"
#include "common/phy/transport/fixed_reference_channel.h"
#include "common/phy/transport/hsscch.h"
#include "common/phy/transport/ue_category.h"

namespace utralab {

inline constexpr int kHarqProcesses = 8;

struct HsdschSetup {
  explicit HsdschSetup(const LinkConfig& config);

  /// `hsscch` counts from 0.
  HsscchAddress address(int hsscch) const { return {h_rnti, qam64_configured, hsscch + 1, mimo}; }

  /// The highest CQI whose threshold this SINR meets. It is the Es/N0 of the HS-PDSCH's symbols,
  /// summed over the codes that share its power.
  int cqi_of(float sinr_db) const;

  /// The same SINR, at which a format's first transmission fails one time in ten.
  float required_sinr_db(Modulation modulation, int codes, int block_bits) const;

  bool mimo;  ///< Release 7's, with up to two blocks in a subframe.
  HsdpcchConfig hsdpcch;
  UeCategory category;
  const FixedReferenceChannel* fixed;  ///< Null for adaptive modulation and coding.
  std::uint16_t h_rnti;
  bool qam64_configured;
  SizeTable size_table;
  int harq_processes;
  /// N_IR. Without a fixed format it is the CQI table's, whatever the category's total: an eighth
  /// of that total would not hold the category's largest block.
  int soft_buffer_bits;
  std::array<float, kMaxCqi + 1> cqi_threshold_db{};  ///< From CQI 1 on.
};

}  // namespace utralab
