#include "tools/sweep/campaign/deviations.h"

#include <fmt/format.h>

#include <algorithm>

#include "common/base/text.h"
#include "tools/sweep/campaign/checks.h"

namespace utralab {
namespace {

constexpr std::string_view kDifferenceColumn = "difference";

struct DeviationRow {
  PointFilter point;
  double difference = 0;
};

DeviationRow read_deviation_row(const CheckedToml& file, std::span<const TomlNode> columns,
                                const TomlNode& row, const PointGroup& group) {
  if (file.items(row).size() != columns.size()) {
    file.refuse(row.line,
                fmt::format("each of the rows must be a list of {} values", columns.size()));
  }
  DeviationRow read;
  int differences = 0;
  for (std::size_t n = 0; n < columns.size(); ++n) {
    const std::string column = lower_case(trimmed(file.text_of(columns[n])));
    if (column == kDifferenceColumn) {
      read.difference = file.parsed<double>(row.children[n], column, kFigureValueRange);
      ++differences;
      continue;
    }
    GivenSettings setting;
    const std::string key = file.assign(setting, column, row.children[n]);
    if (std::ranges::count(group.varied, key) == 0) {
      file.refuse(columns[n].line, in_quotes(key) + " does not vary in this group");
    }
    read.point[key].insert(setting[key]);
  }
  if (differences != 1) file.refuse(row.line, "a deviation needs one column named difference");
  return read;
}

/// Of the checks with this title, or else of the reference values.
std::vector<std::optional<Deviation>*> places_of(const PointFilter& filter,
                                                 const std::optional<std::string>& title,
                                                 PointGroup& group) {
  std::vector<std::optional<Deviation>*> places;
  if (title) {
    for (Check& check : group.checks) {
      const CampaignPoint& point = group.points[check.point - group.points.front().number];
      if (check.title == *title && passes_filter(point, filter)) places.push_back(&check.deviation);
    }
  } else if (group.reference && group.reference->rule != PassRule::none) {
    for (CampaignPoint& point : group.points) {
      if (point.reference && passes_filter(point, filter)) places.push_back(&point.deviation);
    }
  }
  return places;
}

}  // namespace

void read_group_deviations(const CheckedToml& file, const TomlNode& table, bool may_lack_points,
                           PointGroup& group) {
  for (const TomlNode* deviation : file.tables(table, "deviation")) {
    file.check_keys(*deviation, {"reason", "check", "tolerance", "columns", "rows"});
    const std::string reason(trimmed(file.text_of(file.needed(*deviation, "reason"))));
    if (reason.empty()) file.refuse(deviation->line, "a known deviation needs its reason");
    const std::optional<std::string> title = file.text(*deviation, "check");
    const auto tolerance =
        file.needed_value<double>(*deviation, "tolerance", RealRange{0, kFigureValueRange.max});
    const std::span<const TomlNode> columns = file.items(file.needed(*deviation, "columns"));
    for (const TomlNode& node : file.items(file.needed(*deviation, "rows"))) {
      const DeviationRow row = read_deviation_row(file, columns, node, group);
      const auto places = places_of(row.point, title, group);
      if (places.size() == 1 && !*places.front()) {
        *places.front() = {reason, row.difference - tolerance, row.difference + tolerance};
      } else if (!may_lack_points) {
        file.refuse(
            node.line,
            places.size() == 1
                ? "this requirement has a known deviation already"
                : fmt::format("a known deviation must name one requirement, and this names {}",
                              places.size()));
      }
    }
  }
}

}  // namespace utralab
