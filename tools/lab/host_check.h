// Judges a host against what one end of the link needs of it.
#pragma once

#include "common/control/settings/radio_profile.h"
#include "tools/lab/finding.h"
#include "tools/lab/host_facts.h"

namespace utralab {

struct HostNeeds {
  bool realtime = true;
  double lead_s = 1e-3;
  int channels = 1;  ///< In the busier direction.
  RadioProfile profile;
};

Findings check_host(const HostFacts& host, const HostNeeds& needs);

}  // namespace utralab
