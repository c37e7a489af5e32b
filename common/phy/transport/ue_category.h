// HS-DSCH physical layer categories 1 to 20 (TS 25.306 Table 5.1a, TS 25.214 Table 7a).
#pragma once

#include <optional>

#include "common/phy/transport/cqi_table.h"
#include "common/phy/transport/hsdsch_format.h"

namespace utralab {

inline constexpr int kUeCategories = 20;
inline constexpr int kFirstMimoCategory = 15;

/// 64QAM is taken as configured wherever the category has it.
struct UeCategory {
  int max_codes;
  int min_inter_tti;  ///< 1 where the UE receives in every subframe.
  int max_block_bits;
  int total_soft_bits;  ///< Over all HARQ processes. Split six ways, they hold the largest block.
  Modulation max_modulation;
  SizeTable size_table;
  CqiTable cqi_table;
  std::optional<DualCqiTable> dual_cqi_table{};  ///< In MIMO mode.
};

/// The limits with or without MIMO configured. Throws InputError unless `number` is from 1, or with
/// MIMO from kFirstMimoCategory, to kUeCategories.
const UeCategory& ue_category(int number, bool mimo = false);

}  // namespace utralab
