#include "tools/sweep/results/results_csv.h"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "common/base/text.h"
#include "common/control/program/provenance.h"

namespace utralab {
namespace {

using CsvRow = std::vector<std::string>;

std::string csv_text(std::string_view text) {
  const bool is_formula =
      trimmed(text).find_first_of("=+-@") == 0 || text.find_first_of("\t\r\n") == 0;
  std::string cell = is_formula ? "'" : "";
  for (const char letter : text) cell.append(letter == '"' ? 2 : 1, letter);
  return cell.find_first_of(",;\"\t\r\n") == std::string::npos ? cell : '"' + cell + '"';
}

std::string csv_number(std::optional<double> number, int digits = 7) {
  return number ? fmt::format("{:.{}g}", *number, digits) : "";
}

std::string csv_boolean(bool value) { return value ? "true" : "false"; }

/// `measured` is null for a figure that the row's point does not have.
void add_figure_cells(CsvRow& row, const Figure& figure, const Estimate* measured) {
  const bool is_total = figure.kind == FigureKind::total;
  const std::size_t end = row.size() + (is_total ? 1 : 3);
  if (measured != nullptr) {
    row.push_back(is_total ? csv_number(measured->value, 15) : csv_number(measured->value));
    if (const std::optional<Interval>& interval = measured->interval) {
      row.insert(row.end(), {csv_number(interval->low), csv_number(interval->high)});
    }
  }
  row.resize(end);
}

void add_reference_cells(CsvRow& row, const PointResult& result) {
  const std::optional<Reference>& reference = result.group.reference;
  if (!reference || !result.point.reference) return;
  row.insert(row.end(), {reference->figure, csv_number(result.point.reference),
                         csv_text(reference->source), csv_boolean(reference->verified),
                         std::string(kPassRuleNames[static_cast<int>(reference->rule)]),
                         csv_number(reference->tolerance_at(*result.point.reference))});
  if (const std::optional<Verdict>& verdict = result.verdict) {
    row.insert(row.end(), {csv_number(verdict->margin), csv_boolean(verdict->passed),
                           csv_boolean(verdict->conclusive)});
  }
}

void add_verdict_cells(CsvRow& row, const Verdict& verdict) {
  row.emplace_back(kVerdictNames[static_cast<int>(verdict.kind())]);
  if (const Deviation* deviation = verdict.deviation) {
    row.insert(row.end(), {csv_number(deviation->low), csv_number(deviation->high),
                           csv_text(deviation->reason)});
  }
}

void add_setting_cells(CsvRow& row, const PointResult& result, const std::set<std::string>& keys) {
  for (const std::string& key : keys) {
    const std::optional<SettingValue> value = result.setting(key);
    const std::string text = value ? setting_text(*value) : "";
    row.push_back(value && std::holds_alternative<std::string>(*value) ? csv_text(text) : text);
  }
}

}  // namespace

std::string results_csv(const Campaign& campaign, const CampaignResults& results) {
  std::set<std::string> keys{"seed"};
  std::set<std::string> other_keys;
  std::vector<Figure> figures;
  for (const PointResult& result : results.points) {
    for (const auto& [key, text] : result.point.settings) {
      if (!result.point.restored_keys.contains(key)) keys.insert(key);
    }
    for (const Settings::Entry& entry : result.settings.entries()) other_keys.insert(entry.key);
    for (const Estimate& measured : result.estimates) {
      if (std::ranges::count(figures, measured.figure.name, &Figure::name) == 0) {
        figures.push_back(measured.figure);
      }
    }
  }
  for (const std::string& key : keys) other_keys.erase(key);

  CsvRow head{"format_version", "point", "group"};
  head.insert(head.end(), keys.begin(), keys.end());
  head.insert(head.end(), {"runs", "measured_seconds"});
  for (const Figure& figure : figures) {
    const std::string name(figure.name);
    head.push_back(name);
    if (figure.kind != FigureKind::total) head.insert(head.end(), {name + "_low", name + "_high"});
  }
  head.insert(head.end(), {"reference_figure", "reference", "source", "verified", "rule",
                           "tolerance", "margin", "passed", "conclusive"});
  const std::size_t cells_up_to_verdict = head.size();
  head.insert(head.end(), {"finished", "utralab_version", "kind", "run_seconds", "settle_seconds"});
  head.insert(head.end(), other_keys.begin(), other_keys.end());
  head.insert(head.end(), {"verdict", "deviation_low", "deviation_high", "deviation_reason"});

  std::string csv = fmt::format("{}\n", fmt::join(head, ","));
  for (const PointResult& result : results.points) {
    CsvRow row{std::to_string(kFormatVersion), std::to_string(result.point.number),
               csv_text(result.group.name)};
    add_setting_cells(row, result, keys);
    row.insert(row.end(), {std::to_string(result.runs), csv_number(result.measured_seconds())});
    for (const Figure& figure : figures) add_figure_cells(row, figure, result.find(figure.name));
    add_reference_cells(row, result);
    row.resize(cells_up_to_verdict);
    const StopRule& stop = result.group.stop;
    row.insert(row.end(),
               {csv_boolean(result.finished), UTRALAB_VERSION, campaign.kind,
                csv_number(stop.measured_run_seconds()), csv_number(stop.settle_seconds)});
    add_setting_cells(row, result, other_keys);
    if (result.verdict) add_verdict_cells(row, *result.verdict);
    row.resize(head.size());
    csv += fmt::format("{}\n", fmt::join(row, ","));
  }
  return csv;
}

}  // namespace utralab
