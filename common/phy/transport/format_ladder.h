// The HS-DSCH formats that are worth using for a UE, in the order of the SINR that they need.
#pragma once

#include <span>
#include <vector>

#include "common/phy/transport/hsdsch_setup.h"

namespace utralab {

struct FormatRung {
  float sinr_db;  ///< As in HsdschSetup::cqi_of().
  HsdschFormat format;
};

/// Every format of the UE's category that can be signalled and decodes well, least SINR first.
std::vector<FormatRung> formats_by_sinr(const HsdschSetup& setup);

/// It rises in both SINR and block size.
using FormatLadder = std::vector<FormatRung>;

FormatLadder format_ladder(std::span<const FormatRung> by_sinr, int least_codes, int most_codes);

/// The highest rung that this SINR reaches, or null.
const FormatRung* rung_at(const FormatLadder& ladder, float sinr_db);

}  // namespace utralab
