#include "tools/report/text_table.h"

#include <fmt/core.h>

#include <algorithm>

namespace utralab {

std::string text_table(const ReportTable& table, Alignment alignment, int indent) {
  std::vector<std::vector<ReportCell>> rows{{table.columns.begin(), table.columns.end()}};
  rows.insert(rows.end(), table.rows.begin(), table.rows.end());
  std::vector<std::size_t> widths(table.columns.size());
  for (const auto& row : rows) {
    for (std::size_t i = 0; i < row.size(); ++i) {
      widths[i] = std::max(widths[i], row[i].text.size());
    }
  }
  std::string text;
  for (const auto& row : rows) {
    text.append(indent, ' ');
    for (std::size_t i = 0; i < row.size(); ++i) {
      text += alignment == Alignment::left ? fmt::format("{:<{}}  ", row[i].text, widths[i])
                                           : fmt::format("{:>{}}  ", row[i].text, widths[i]);
    }
    text.erase(text.find_last_not_of(' ') + 1);
    text += '\n';
  }
  return text;
}

}  // namespace utralab
