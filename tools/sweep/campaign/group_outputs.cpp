#include "tools/sweep/campaign/group_outputs.h"

#include <algorithm>

#include "common/base/text.h"
#include "tools/sweep/campaign/checks.h"

namespace utralab {
namespace {

std::span<const TomlNode> one_or_many(const TomlNode& node) {
  return node.shape == TomlNode::Shape::list ? std::span(node.children) : std::span(&node, 1);
}

Reference read_reference(const CheckedToml& file, const TomlNode& table, const Choices& figures) {
  file.check_keys(table, {"figure", "rule", "tolerance", "relative", "source", "verified"});
  const Choices rules{{kPassRuleNames.begin(), kPassRuleNames.end()}};
  const std::string rule = file.value<std::string>(table, "rule", rules).value_or("none");
  if (rule == "within") file.needed(table, "tolerance");
  return {
      .figure = file.needed_value<std::string>(table, "figure", figures),
      .rule = static_cast<PassRule>(std::ranges::find(rules.names, rule) - rules.names.begin()),
      .tolerance =
          file.value<double>(table, "tolerance", RealRange{0, kFigureValueRange.max}).value_or(0),
      .source = file.text_of(file.needed(table, "source")),
      .verified = file.flag(table, "verified"),
      .relative = file.flag(table, "relative")};
}

bool is_numeric(const std::optional<SettingValue>& value) {
  return value &&
         (std::holds_alternative<double>(*value) || std::holds_alternative<std::int64_t>(*value));
}

Choices numeric_keys(const PointGroup& group) {
  Choices keys{group.varied};
  for (const CampaignPoint& point : group.points) {
    const Settings settings = settings_of(point.settings);
    std::erase_if(keys.names,
                  [&](const std::string& key) { return !is_numeric(value_in(settings, key)); });
  }
  return keys;
}

/// One of the group's varied settings, or a list of them.
std::vector<std::string> read_varied_keys(const CheckedToml& file, const TomlNode& node,
                                          const PointGroup& group) {
  std::vector<std::string> keys;
  for (const TomlNode& item : one_or_many(node)) {
    keys.push_back(file.parsed<std::string>(item, node.key, Choices{group.varied}));
  }
  return keys;
}

void use_other_keys_as_series(PlotPlan& plot, const PointGroup& group) {
  for (const std::string& key : group.varied) {
    if (key != plot.x && std::ranges::count(plot.panels, key) == 0) plot.series.push_back(key);
  }
}

PlotPlan read_plot(const CheckedToml& file, const TomlNode& table, const PointGroup& group,
                   const Choices& x_keys, const Choices& figures) {
  file.check_keys(table, {"title", "x", "y", "series", "panels", "log_x", "log_y", "beside"});
  if (x_keys.names.empty()) file.refuse(table.line, "a plot needs a numeric setting that varies");
  PlotPlan plot{.title = file.text(table, "title").value_or(""),
                .x = file.needed_value<std::string>(table, "x", x_keys),
                .y = file.needed_value<std::string>(table, "y", figures),
                .log_x = file.flag(table, "log_x"),
                .log_y = file.flag(table, "log_y"),
                .beside = file.value<std::string>(table, "beside", figures).value_or("")};
  if (const TomlNode* panels = table.find("panels")) {
    plot.panels = read_varied_keys(file, *panels, group);
  }
  if (const TomlNode* series = table.find("series")) {
    plot.series = read_varied_keys(file, *series, group);
  } else {
    use_other_keys_as_series(plot, group);
  }
  return plot;
}

/// For some of the group's varied settings, a value or a list.
PointFilter read_filter(const CheckedToml& file, const TomlNode& table, const PointGroup& group) {
  PointFilter filter;
  for (const TomlLeaf& leaf : file.leaves(table)) {
    for (const TomlNode& item : one_or_many(*leaf.node)) {
      GivenSettings setting;
      const std::string key = file.assign(setting, leaf.key, item);
      if (std::ranges::count(group.varied, key) == 0) {
        file.refuse(item.line, in_quotes(key) + " does not vary in this group");
      }
      filter[key].insert(setting[key]);
    }
  }
  return filter;
}

}  // namespace

void read_group_reference(const CheckedToml& file, const TomlNode& table, const Choices& figures,
                          PointGroup& group) {
  if (const TomlNode* reference = table.find("reference")) {
    group.reference = read_reference(file, *reference, figures);
  }
  const bool has_values = std::ranges::any_of(
      group.points, [](const CampaignPoint& point) { return point.reference.has_value(); });
  if (has_values != group.reference.has_value()) {
    file.refuse(table.line, has_values
                                ? "points have a reference, but no reference table says of what"
                                : "there is a reference table, but no point has a reference");
  }
}

void read_group_plots(const CheckedToml& file, const TomlNode& table, const Choices& figures,
                      PointGroup& group) {
  const Choices x_keys = numeric_keys(group);
  for (const TomlNode* plot : file.tables(table, "plot")) {
    group.plots.push_back(read_plot(file, *plot, group, x_keys, figures));
  }
  if (!group.plots.empty() || x_keys.names.empty()) return;
  PlotPlan plot{.x = x_keys.names.back(),
                .y = group.reference ? group.reference->figure : figures.names.front()};
  use_other_keys_as_series(plot, group);
  group.plots.push_back(plot);
}

void read_group_checks(const CheckedToml& file, const TomlNode& table, const Choices& figures,
                       bool may_lack_points, PointGroup& group) {
  for (const TomlNode* check : file.tables(table, "check")) {
    file.check_keys(
        *check, {"title", "figure", "points", "against", "value", "rule", "limit", "tolerance"});
    const Choices rules{{kPassRuleNames.begin() + 1, kPassRuleNames.end()}};
    const auto rule = file.needed_value<std::string>(*check, "rule", rules);
    if (rule == "within") file.needed(*check, "tolerance");
    if (check->find("value") != nullptr && check->find("against") != nullptr) {
      file.refuse(check->line, "a check is held against a value or against points, not both");
    }
    const Check model{
        .title = file.text_of(file.needed(*check, "title")),
        .figure = file.needed_value<std::string>(*check, "figure", figures),
        .rule =
            static_cast<PassRule>(std::ranges::find(kPassRuleNames, rule) - kPassRuleNames.begin()),
        .limit = file.needed_value<double>(*check, "limit", kFigureValueRange),
        .tolerance = file.value<double>(*check, "tolerance", RealRange{0, kFigureValueRange.max})
                         .value_or(0),
        .value = file.value<double>(*check, "value", kFigureValueRange)};
    const PointFilter points = read_filter(file, file.needed(*check, "points"), group);
    const TomlNode* given = check->find("against");
    const PointFilter against = given != nullptr ? read_filter(file, *given, group) : PointFilter();
    file.at_line(check->line, [&] { add_checks(group, model, points, against, may_lack_points); });
  }
}

}  // namespace utralab
