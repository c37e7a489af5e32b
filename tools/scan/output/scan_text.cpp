#include <fmt/core.h>

#include "tools/scan/output/scan_output.h"
#include "tools/scan/output/scan_tables.h"

namespace utralab {
namespace {

std::string aligned_table(const ReportTable& table) {
  if (table.rows.empty()) return "";
  std::vector<std::vector<ReportCell>> rows = table.rows;
  rows.emplace(rows.begin(), table.columns.begin(), table.columns.end());
  std::vector<std::size_t> widths(table.columns.size());
  for (const auto& row : rows) {
    for (std::size_t i = 0; i < row.size(); ++i)
      widths[i] = std::max(widths[i], row[i].text.size());
  }
  std::string text = "\n";
  for (const auto& row : rows) {
    for (std::size_t i = 0; i < row.size(); ++i) {
      text += fmt::format("{:>{}}{}", row[i].text, widths[i], i + 1 < row.size() ? "  " : "\n");
    }
  }
  return text;
}

}  // namespace

std::string scan_text(const ScanResult& result) {
  std::string text;
  for (std::string line : recording_lines(result)) {
    // Names from an archive must not steer the terminal.
    std::ranges::replace_if(
        line, [](unsigned char letter) { return letter < ' '; }, '?');
    text += line + '\n';
  }
  return text + aligned_table(cell_table(result)) + aligned_table(ue_table(result));
}

}  // namespace utralab
