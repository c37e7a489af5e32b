// The figures for scripts. docs/latency.md lists the keys.
#pragma once

#include "common/control/end/end_report.h"
#include "tools/latency/lead_sweep.h"

namespace utralab {

Json latency_json(const LatencyFigures& figures);
Json lead_sweep_json(const LeadSweep& sweep);

}  // namespace utralab
