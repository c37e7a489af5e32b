// Runs utralab-nodeb and utralab-ue as child processes, and collects what they say.
#pragma once

#include <string>
#include <vector>

#include "common/control/console.h"
#include "common/control/end_report.h"

namespace utralab {

struct LinkReports {
  EndReport nodeb;
  EndReport ue;
};

/// Gives both the same `arguments`, and shows the UE's progress. Ctrl-C ends the run early. If
/// either program fails, it stops the other and throws; the program has printed the cause.
LinkReports supervise_link(const std::vector<std::string>& arguments, Console& console);

}  // namespace utralab
