// What both ends of TR 25.848's HS-DSCH show of each TTI.
#pragma once

#include "common/phy/study/study_setup.h"

namespace utralab {

/// `status` is a LinkStatus, which lives in a later layer.
void note_study_format(const StudySetup& setup, int mcs, int codes, auto& status) {
  status.study_mcs = mcs;
  status.bits_per_symbol = bits_per_symbol(setup.mcs(mcs).modulation);
  status.codes = codes;
  status.block_bits = setup.block_bits(mcs, codes);
  status.streams = setup.config().streams;
  ++status.ttis;
  status.multi_stream_ttis += status.streams > 1 ? 1 : 0;
}

}  // namespace utralab
