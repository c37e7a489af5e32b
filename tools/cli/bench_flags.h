// What `utralab check` and `utralab calibrate` share: their flags, and their findings as JSON.
#pragma once

#include "common/control/end/end_report.h"
#include "common/control/program/command_line.h"
#include "common/control/role.h"
#include "tools/lab/finding.h"

namespace utralab {

/// The common flags but --seconds, then --end and --pose, and then `more`.
std::vector<Flag> bench_flags(const std::vector<Flag>& more = {});

Role bench_role_from(const Arguments& arguments);

/// A simulated radio waits for no other, and has an air of its own unless sim.air names one.
Settings bench_settings_from(const Arguments& arguments, Uses use);

Json findings_json(const Findings& findings);

}  // namespace utralab
