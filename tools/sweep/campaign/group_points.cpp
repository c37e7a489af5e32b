#include "tools/sweep/campaign/group_points.h"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "common/base/text.h"

namespace utralab {
namespace {

constexpr std::size_t kMaxCampaignPoints = 10000;

class PointReader {
 public:
  PointReader(const CheckedToml& file, const GivenSettings& settings, std::size_t earlier_points)
      : file_(file), settings_(settings), earlier_points_(earlier_points) {}

  GroupPoints read(const TomlNode& table, const GivenSettings& overrides) {
    if (table.find("columns") != nullptr || table.find("rows") != nullptr) read_rows(table);
    for (const TomlNode* point : file_.tables(table, "point")) {
      add_draft(*point);
      for (const TomlLeaf& leaf : file_.leaves(*point)) assign_to_last(leaf.key, *leaf.node);
    }
    if (points_.drafts.empty()) add_draft(table);
    if (const TomlNode* axes = table.find("axes")) {
      for (const TomlLeaf& axis : file_.leaves(*axes)) cross(axis, overrides.contains(axis.key));
    }
    return std::move(points_);
  }

 private:
  void check_count(int line, std::size_t drafts) const {
    if (earlier_points_ + drafts > kMaxCampaignPoints) {
      file_.refuse(line, fmt::format("a campaign has at most {} points", kMaxCampaignPoints));
    }
  }

  void add_draft(const TomlNode& place) {
    check_count(place.line, points_.drafts.size() + 1);
    points_.drafts.push_back({{.settings = settings_}, place.line});
  }

  void assign_to_last(const std::string& key, const TomlNode& node) {
    CampaignPoint& point = points_.drafts.back().point;
    if (key == "reference") {
      if (file_.text_of(node).empty()) return;
      point.reference = file_.parsed<double>(node, key, kFigureValueRange);
      return;
    }
    const std::string clean_key = file_.assign(point.settings, key, node);
    if (std::ranges::count(points_.varied, clean_key) == 0) points_.varied.push_back(clean_key);
  }

  std::vector<std::string> read_columns(const TomlNode& table) const {
    std::vector<std::string> columns;
    for (const TomlNode& column : file_.items(file_.needed(table, "columns"))) {
      columns.push_back(lower_case(trimmed(file_.text_of(column))));
      if (std::ssize(columns) > kMaxTomlTableKeys) {
        file_.refuse(column.line, "there are too many columns");
      }
      if (std::ranges::count(columns, columns.back()) > 1) {
        file_.refuse(column.line, in_quotes(column.text) + " is given twice");
      }
    }
    return columns;
  }

  void read_rows(const TomlNode& table) {
    const std::vector<std::string> columns = read_columns(table);
    for (const TomlNode& row : file_.items(file_.needed(table, "rows"))) {
      const bool is_list = row.shape == TomlNode::Shape::list;
      if (is_list && row.children.empty()) continue;
      if (!is_list || row.children.size() != columns.size()) {
        file_.refuse(row.line, fmt::format("each of the rows must be a list of {} values: {}",
                                           columns.size(), fmt::join(columns, ", ")));
      }
      add_draft(row);
      for (std::size_t i = 0; i < columns.size(); ++i) assign_to_last(columns[i], row.children[i]);
    }
  }

  void cross(const TomlLeaf& axis, bool overridden) {
    std::span<const TomlNode> values = file_.items(*axis.node);
    if (overridden) values = values.first(1);
    if (std::ranges::count(points_.varied, axis.key) > 0) {
      file_.refuse(axis.node->line,
                   in_quotes(axis.key) + " is an axis, so no point may also set it");
    }
    check_count(axis.node->line, points_.drafts.size() * values.size());
    std::vector<PointDraft> crossed;
    for (const PointDraft& draft : points_.drafts) {
      for (const TomlNode& value : values) {
        file_.assign(crossed.emplace_back(draft).point.settings, axis.key, value);
      }
    }
    points_.drafts = std::move(crossed);
    points_.varied.push_back(axis.key);
  }

  const CheckedToml& file_;
  const GivenSettings& settings_;
  std::size_t earlier_points_;
  GroupPoints points_;
};

}  // namespace

GroupPoints read_group_points(const CheckedToml& file, const TomlNode& table,
                              const GivenSettings& settings, const GivenSettings& overrides,
                              std::size_t earlier_points) {
  return PointReader(file, settings, earlier_points).read(table, overrides);
}

}  // namespace utralab
