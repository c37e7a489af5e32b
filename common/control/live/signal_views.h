// Turns a snapshot into what the dashboard plots. docs/dashboard.md describes each view.
#pragma once

#include "common/control/end/end_report.h"
#include "common/control/role.h"
#include "common/radio/driver/core_watch.h"

namespace utralab {

Json signals_json(Role role, const LinkConfig& link, const EndSnapshot& snapshot);

}  // namespace utralab
