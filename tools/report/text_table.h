// A report's table, for the terminal.
#pragma once

#include <string>

#include "tools/report/html_report.h"

namespace utralab {

enum class Alignment { left, right };

/// Columns are two spaces apart, and each line starts with `indent` spaces.
std::string text_table(const ReportTable& table, Alignment alignment, int indent = 0);

}  // namespace utralab
