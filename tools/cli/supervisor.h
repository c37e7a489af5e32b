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

/// The flags that put both ends on an air of their own, with these settings. Those travel by value,
/// since a file may be a pipe that can be read only once.
std::vector<std::string> private_air_arguments(const Settings& settings);

/// Gives both the same `arguments`, and shows the UE's progress. Ctrl-C ends the run early. If
/// either program fails, it stops the other and throws; the program has printed the cause.
LinkReports supervise_link(const std::vector<std::string>& arguments, Console& console);

}  // namespace utralab
