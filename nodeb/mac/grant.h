// The MAC's decision for one subframe.
#pragma once

#include "common/phy/transport/hsdsch_format.h"
#include "common/phy/transport/hsscch.h"

namespace utralab {

struct Grant {
  HsdschFormat format;
  int size_index = 0;
  int harq_process = 0;
  bool new_data_indicator = false;
  bool is_new_block = false;
  int tsn = 0;
  int hsscch = 0;
  float power_share = 1;  ///< Of PowerPlan::hspdsch.

  HsscchMessage message() const {
    return {format.modulation, format.first_code,         format.codes,      size_index,
            harq_process,      format.redundancy_version, new_data_indicator};
  }
};

}  // namespace utralab
