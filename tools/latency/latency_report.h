// The figures for people: as text, and as HTML with their distributions.
#pragma once

#include <string>

#include "tools/latency/lead_sweep.h"
#include "tools/report/html_report.h"

namespace utralab {

std::string latency_text(const LatencyFigures& figures);
/// `origin` tells what was measured, such as a command line.
HtmlReport latency_report(const LatencyFigures& figures, const std::string& origin);

std::string lead_sweep_text(const LeadSweep& sweep);
HtmlReport lead_sweep_report(const LeadSweep& sweep, const std::string& origin);

}  // namespace utralab
