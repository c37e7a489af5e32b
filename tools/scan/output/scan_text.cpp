#include <algorithm>

#include "tools/report/text_table.h"
#include "tools/scan/output/scan_output.h"
#include "tools/scan/output/scan_tables.h"

namespace utralab {
namespace {

std::string table_unless_empty(const ReportTable& table) {
  return table.rows.empty() ? "" : "\n" + text_table(table, Alignment::right);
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
  return text + table_unless_empty(cell_table(result)) + table_unless_empty(ue_table(result));
}

}  // namespace utralab
