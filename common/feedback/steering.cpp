#include "common/feedback/steering.h"

#include "common/phy/physical/dedicated_channels.h"

namespace utralab {

Complex dedicated_pilot(DedicatedCoding coding, int port, int slot_in_frame, int n) {
  return port == 1 && coding != DedicatedCoding::weighted ? dpch::diversity_pilot(slot_in_frame, n)
                                                          : dpch::pilot(slot_in_frame, n);
}

}  // namespace utralab
