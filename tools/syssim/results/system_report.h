// One drop as a page: its figures and their distributions, Annex B's estimate and a coverage map.
#pragma once

#include "tools/report/html_report.h"
#include "tools/syssim/system_drop.h"

namespace utralab {

HtmlReport system_report(const Settings& settings, const SystemDrop& drop,
                         const DropCounts& counts);

}  // namespace utralab
