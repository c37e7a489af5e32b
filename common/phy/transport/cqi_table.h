// The formats that CQI values stand for (TS 25.214 6A.2.3, Tables 7A to 7G).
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

}  // namespace utralab
