// The two carriers, given in Hz or by their channel numbers (UARFCN, TS 25.101 5.4.3 and 5.4.4).
#pragma once

#include "common/control/settings/settings.h"

namespace utralab {

struct Carrier {
  double hz = 0;
  bool chosen = false;  ///< By the user, and not by a default.
};

struct Carriers {
  Carrier downlink;
  Carrier uplink;
};

Options carrier_options();

/// A downlink UARFCN also chooses the uplink that its band pairs with it, unless that is given.
/// Throws InputError for a number in no band, or for a UARFCN and a frequency that disagree.
Carriers carriers_from(const Settings& settings);

}  // namespace utralab
