// What both ends of TR 25.848's HS-DSCH show of each TTI.
#pragma once

#include "common/phy/study/study_setup.h"

namespace utralab {

/// `status` is a LinkStatus, which lives in a later layer.
void note_study_format(const StudySetup& setup, int mcs, int codes, auto& status) {
  status.count_tti(bits_per_symbol(setup.mcs(mcs).modulation), codes, setup.config().streams);
  status.study_mcs = mcs;
  status.block_bits = setup.block_bits(mcs, codes);
}

}  // namespace utralab
