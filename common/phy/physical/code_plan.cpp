#include "common/phy/physical/code_plan.h"

namespace utralab {

CodePlan::CodePlan(const CellConfig& cell, int ue) {
  // SF128 code 0 holds the CPICH and the P-CCPCH. Code 1 is left to the usual second pilot.
  const int pilot = cell.antennas == 4 ? cell.pilot_code : 0;
  int next = 2;
  const auto take_sf128 = [&] {
    if (next == pilot / 2) ++next;
    return ChannelCode{128, next++};
  };
  for (ChannelCode& code : hsscch) code = take_sf128();
  for (int n = 0; n <= ue; ++n) dpch = take_sf128();
  spare = {256, pilot == 3 ? 2 : 3};

  const int blocked = pilot / kGridCodes;
  const int below = blocked - 1;
  const int above = kGridCodes - 1 - blocked;
  first_hs_code = above >= below ? blocked + 1 : 1;
  hs_codes = std::max(above, below);

  const int last_hs_code = first_hs_code + hs_codes - 1;
  for (int k = 2; k < 8; ++k) ocns.push_back({128, 8 * last_hs_code + k});
}

}  // namespace utralab
