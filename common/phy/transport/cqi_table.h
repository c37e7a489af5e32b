// The formats that CQI values stand for (TS 25.214 6A.2.3, Tables 7A to 7Ib).
#pragma once

#include "common/phy/transport/modulation.h"

namespace utralab {

/// CQI 0 means "out of range" and has no entry.
inline constexpr int kMaxCqi = 30;

enum class CqiTable { a, b, c, d, e, f, g };

struct CqiEntry {
  int block_bits;
  int codes;
  Modulation modulation;
  int power_offset_db;  ///< The reference power adjustment: 0 or less.
};

/// Throws std::out_of_range unless `cqi` is from 1 to kMaxCqi.
CqiEntry cqi_entry(CqiTable table, int cqi);

/// The N_IR that the table assumes.
int cqi_soft_buffer_bits(CqiTable table);

/// CQI1 and CQI2 of a report for two blocks go from 0 to this.
inline constexpr int kMaxDualCqi = 14;

/// Tables 7H, 7I, 7Ia and 7Ib. Their N_IR is that of the same category's table for one block.
enum class DualCqiTable { h, i, j, k };

/// Every format has 15 codes.
struct DualCqiEntry {
  int block_bits;
  Modulation modulation;
  float spare_sinr_db;  ///< How much more SINR the stream has than the format needs.
};

/// Throws std::out_of_range unless `cqi` is from 0 to kMaxDualCqi.
DualCqiEntry dual_cqi_entry(DualCqiTable table, int cqi);

}  // namespace utralab
