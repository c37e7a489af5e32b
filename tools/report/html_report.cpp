#include "tools/report/html_report.h"

#include <fmt/core.h>

#include "tools/report/markup.h"

namespace utralab {
namespace {

constexpr const char* kPageHead = R"(<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<style>
body { max-width: 1110px; margin: 36px auto; padding: 0 20px; background: #fff; color: #1d2127;
       font: 15px/1.5 system-ui, sans-serif; overflow-wrap: break-word; }
h1 { font-size: 27px; margin: 0 0 12px; }
h2 { font-size: 20px; margin: 34px 0 12px; padding-bottom: 5px; border-bottom: 1px solid #dfe2e6; }
h3 { font-size: 16px; margin: 22px 0 8px; }
p { max-width: 52em; margin: 8px 0; }
pre { padding: 10px 14px; background: #f5f6f8; font-size: 13px; overflow-x: auto; }
figure { display: inline-block; max-width: 100%; margin: 8px 6px 8px 0; vertical-align: top; }
figure > svg { max-width: 100%; height: auto; }
.table { margin: 12px 0; overflow-x: auto; }
table { border-collapse: collapse; font-size: 12.5px; font-variant-numeric: tabular-nums; }
th, td { padding: 4px 7px; text-align: left; }
th { border-bottom: 1.5px solid #7b828c; vertical-align: bottom; white-space: pre-line; }
tbody tr:nth-child(even) { background: #f5f6f8; }
.number { text-align: right; }
td.number, td.good, td.bad { white-space: nowrap; }
.good { color: #0a7445; font-weight: 600; }
.bad { color: #bf2c1f; font-weight: 600; }
.muted, footer { color: #69707a; }
details { margin-top: 34px; }
footer { margin-top: 40px; font-size: 12px; }
</style>
)";

std::string class_attribute(Tone tone, bool number = false) {
  std::string names = tone == Tone::good    ? "good"
                      : tone == Tone::bad   ? "bad"
                      : tone == Tone::muted ? "muted"
                                            : "";
  if (number) names += names.empty() ? "number" : " number";
  return names.empty() ? "" : fmt::format(R"( class="{}")", names);
}

bool is_number_column(const ReportTable& table, std::size_t column) {
  bool any_number = false;
  for (const std::vector<ReportCell>& row : table.rows) {
    if (column >= row.size()) continue;
    const std::string& text = row[column].text;
    const std::size_t first = text.find_first_not_of("+-.<> ");
    if (first == std::string::npos) continue;
    if (text[first] < '0' || text[first] > '9') return false;
    any_number = true;
  }
  return any_number;
}

}  // namespace

HtmlReport::HtmlReport(std::string_view title) : title_(title) { element("h1", title); }

void HtmlReport::element(std::string_view tag, std::string_view text, Tone tone) {
  body_ += fmt::format("<{0}{1}>{2}</{0}>\n", tag, class_attribute(tone), escape_markup(text));
}

void HtmlReport::heading(std::string_view text) { element("h2", text); }
void HtmlReport::subheading(std::string_view text) { element("h3", text); }
void HtmlReport::paragraph(std::string_view text, Tone tone) { element("p", text, tone); }
void HtmlReport::preformatted(std::string_view text) { element("pre", text); }

void HtmlReport::table(const ReportTable& table) {
  std::vector<bool> is_number;
  const auto add_row = [&](std::string_view tag, const std::vector<ReportCell>& cells) {
    body_ += "<tr>";
    for (std::size_t i = 0; i < cells.size(); ++i) {
      if (i == is_number.size()) is_number.push_back(is_number_column(table, i));
      body_ += fmt::format("<{0}{1}>{2}</{0}>", tag, class_attribute(cells[i].tone, is_number[i]),
                           escape_markup(cells[i].text));
    }
    body_ += "</tr>\n";
  };
  body_ += R"(<div class="table"><table>)";
  if (!table.columns.empty()) {
    body_ += "<thead>";
    add_row("th", {table.columns.begin(), table.columns.end()});
    body_ += "</thead>";
  }
  body_ += "<tbody>\n";
  for (const std::vector<ReportCell>& row : table.rows) add_row("td", row);
  body_ += "</tbody></table></div>\n";
}

void HtmlReport::plot(const Plot& plot) { body_ += "<figure>" + plot_svg(plot) + "</figure>\n"; }

void HtmlReport::map(const ColourMap& map) {
  body_ += "<figure>" + colour_map_svg(map) + "</figure>\n";
}

std::string HtmlReport::html() const {
  return fmt::format(
      "{}<title>{}</title>\n</head>\n<body>\n{}<footer>utralab {}</footer>\n</body>\n</html>\n",
      kPageHead, escape_markup(title_), body_, UTRALAB_VERSION);
}

std::string with_provenance(std::string page, std::string_view provenance) {
  return page.insert(page.rfind("<footer>"),
                     fmt::format("<details><summary>Versions, seed and all settings</summary>\n"
                                 "<pre id=\"run\">{}</pre></details>\n",
                                 escape_markup(provenance)));
}

}  // namespace utralab
