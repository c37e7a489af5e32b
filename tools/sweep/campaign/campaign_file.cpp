#include "tools/sweep/campaign/campaign_file.h"

#include <fmt/format.h>

#include <algorithm>

#include "common/base/error.h"
#include "common/base/text.h"
#include "common/control/settings/toml_tree.h"
#include "tools/sweep/campaign/checks.h"

namespace utralab {
namespace {

constexpr std::size_t kMaxCampaignPoints = 10000;
constexpr double kMaxRunsOfAPoint = 1e6;
constexpr RealRange kAirSecondsRange{0.001, 1e7};
constexpr IntegerRange kCountRange{1, 1'000'000'000'000};
constexpr std::string_view kReferenceKey = "reference";

using KeyNames = std::vector<std::string_view>;
using NodeShape = TomlNode::Shape;

struct PointDraft {
  CampaignPoint point;
  int line = 0;
};

bool is_numeric(const std::optional<SettingValue>& value) {
  return value &&
         (std::holds_alternative<double>(*value) || std::holds_alternative<std::int64_t>(*value));
}

std::span<const TomlNode> one_or_many(const TomlNode& node) {
  return node.shape == NodeShape::list ? std::span(node.children) : std::span(&node, 1);
}

class CampaignReader {
 public:
  CampaignReader(const std::filesystem::path& path, const CampaignOverrides& overrides)
      : path_(path), overrides_(overrides), root_(read_toml_tree(path)) {}

  Campaign read() {
    const TomlNode* groups = root_.find("group");
    KeyNames keys{"title", "description", "kind", "settings", "stop", "group"};
    if (groups == nullptr) keys.insert(keys.end(), kPointKeys.begin(), kPointKeys.end());
    check_keys(root_, keys);
    if (root_.children.empty()) refuse(1, "the campaign is empty");

    campaign_.title = text(root_, "title").value_or(path_.stem().string());
    campaign_.description = text(root_, "description").value_or("");
    Choices kinds;
    for (const PointKind& kind : point_kinds()) kinds.names.emplace_back(kind.name);
    campaign_.kind = value<std::string>(root_, "kind", kinds).value_or(kinds.names.front());
    GivenSettings base;
    read_settings(root_, base);
    const Settings shared = settings_of(with_overrides(base));
    campaign_.seed = shared.long_integer("seed");
    campaign_.instruction_set = shared.text("runtime.instruction_set");

    if (groups == nullptr) {
      read_group(root_, {.name = "all"}, base);
    } else {
      for (const TomlNode* group : tables(*groups)) read_group(*group, read_heading(*group), base);
    }
    return campaign_;
  }

 private:
  static constexpr std::array<std::string_view, 7> kPointKeys{"columns",   "rows", "point", "axes",
                                                              "reference", "plot", "check"};

  [[noreturn]] void refuse(int line, std::string_view reason) const {
    throw InputError(fmt::format("{}:{}: {}", path_.string(), line, reason));
  }

  /// Adds the file and the line to an InputError of `action`.
  template <class Action>
  auto at_line(int line, const Action& action) const {
    try {
      return action();
    } catch (const InputError& error) {
      refuse(line, error.what());
    }
  }

  const TomlNode& shaped(const TomlNode& node, NodeShape shape) const {
    constexpr std::array kShapeNames{"one number, string or boolean", "a list that is not empty",
                                     "a table"};
    if (node.shape != shape || (shape == NodeShape::list && node.children.empty())) {
      refuse(node.line, fmt::format("{} must be {}", in_quotes(node.key),
                                    kShapeNames[static_cast<int>(shape)]));
    }
    return node;
  }

  void check_keys(const TomlNode& table, const KeyNames& keys) const {
    for (const TomlNode& child : shaped(table, NodeShape::table).children) {
      if (std::ranges::count(keys, child.key) == 0) {
        refuse(child.line,
               fmt::format("unknown key {}{} Valid keys here: {}", in_quotes(child.key),
                           suggestion(near_names(child.key, keys)), fmt::join(keys, ", ")));
      }
    }
  }

  /// Both [name] and [[name]].
  std::vector<const TomlNode*> tables(const TomlNode& node) const {
    if (node.shape != NodeShape::list) return {&shaped(node, NodeShape::table)};
    std::vector<const TomlNode*> found;
    for (const TomlNode& child : shaped(node, NodeShape::list).children) {
      found.push_back(&shaped(child, NodeShape::table));
    }
    return found;
  }

  std::vector<TomlLeaf> leaves(const TomlNode& table) const {
    return toml_leaves(shaped(table, NodeShape::table), path_);
  }

  template <class T>
  T parsed(const TomlNode& node, std::string_view name, const OptionType& type) const {
    const std::string& written = shaped(node, NodeShape::value).text;
    return at_line(node.line, [&] { return std::get<T>(parse_value(name, type, written)); });
  }

  template <class T>
  std::optional<T> value(const TomlNode& table, std::string_view key,
                         const OptionType& type) const {
    const TomlNode* node = table.find(key);
    if (node == nullptr) return std::nullopt;
    return parsed<T>(*node, key, type);
  }

  std::optional<std::string> text(const TomlNode& table, std::string_view key) const {
    const TomlNode* node = table.find(key);
    if (node == nullptr) return std::nullopt;
    return shaped(*node, NodeShape::value).text;
  }

  const TomlNode& needed(const TomlNode& table, std::string_view key) const {
    const TomlNode* node = table.find(key);
    if (node == nullptr) {
      refuse(table.line,
             fmt::format("{} needs the key '{}'", table.key.empty() ? "the file" : table.key, key));
    }
    return *node;
  }

  /// Returns the key in its usual spelling.
  std::string assign(GivenSettings& settings, const std::string& key, const TomlNode& node) const {
    const std::string& written = shaped(node, NodeShape::value).text;
    const auto setting = at_line(node.line, [&] { return checked_setting(key, written); });
    settings[setting.first] = setting.second;
    return setting.first;
  }

  void read_settings(const TomlNode& parent, GivenSettings& settings) const {
    if (const TomlNode* table = parent.find("settings")) {
      for (const TomlLeaf& leaf : leaves(*table)) assign(settings, leaf.key, *leaf.node);
    }
  }

  GivenSettings with_overrides(GivenSettings settings) const {
    for (const auto& [key, written] : overrides_.settings) settings[key] = written;
    return settings;
  }

  PointGroup read_heading(const TomlNode& table) const {
    KeyNames keys{"name", "title", "description", "settings", "stop"};
    keys.insert(keys.end(), kPointKeys.begin(), kPointKeys.end());
    check_keys(table, keys);
    const TomlNode& name = shaped(needed(table, "name"), NodeShape::value);
    if (name.text.empty() ||
        std::ranges::count(campaign_.groups, name.text, &PointGroup::name) > 0) {
      refuse(name.line, "each group needs a name of its own, not " + in_quotes(name.text));
    }
    return {.name = name.text,
            .title = text(table, "title").value_or(name.text),
            .description = text(table, "description").value_or("")};
  }

  void read_group(const TomlNode& table, PointGroup group, GivenSettings settings) {
    read_settings(table, settings);
    std::vector<PointDraft> drafts = read_listed_points(table, settings, group);
    if (const TomlNode* axes = table.find("axes")) cross_axes(*axes, drafts, group);
    for (PointDraft& draft : drafts) add_point(draft, group);

    const Choices figures = figures_of(group, false);
    read_stop(table, group);
    if (const TomlNode* reference = table.find(kReferenceKey)) {
      group.reference = read_reference(*reference, figures);
    }
    const bool has_values = std::ranges::any_of(
        group.points, [](const CampaignPoint& point) { return point.reference.has_value(); });
    if (has_values != group.reference.has_value()) {
      refuse(table.line, has_values ? "points have a reference, but no reference table says of what"
                                    : "there is a reference table, but no point has a reference");
    }
    if (const TomlNode* plots = table.find("plot")) {
      for (const TomlNode* plot : tables(*plots)) {
        group.plots.push_back(read_plot(*plot, group, figures));
      }
    } else {
      add_default_plot(group, figures);
    }
    if (const TomlNode* checks = table.find("check")) {
      for (const TomlNode* check : tables(*checks)) read_check(*check, group, figures);
    }
    campaign_.groups.push_back(std::move(group));
  }

  void assign_to_point(PointDraft& draft, const std::string& key, const TomlNode& node,
                       PointGroup& group) const {
    if (key == kReferenceKey) {
      if (shaped(node, NodeShape::value).text.empty()) return;
      draft.point.reference = parsed<double>(node, key, RealRange{-1e12, 1e12});
      return;
    }
    const std::string clean_key = assign(draft.point.settings, key, node);
    if (std::ranges::count(group.varied, clean_key) == 0) group.varied.push_back(clean_key);
  }

  /// At least one.
  std::vector<PointDraft> read_listed_points(const TomlNode& table, const GivenSettings& settings,
                                             PointGroup& group) const {
    std::vector<PointDraft> drafts;
    const auto add_draft = [&](const TomlNode& place) {
      check_point_count(place.line, drafts.size() + 1);
      drafts.push_back({{.settings = settings}, place.line});
    };
    if (table.find("columns") != nullptr || table.find("rows") != nullptr) {
      std::vector<std::string> columns;
      for (const TomlNode& column : shaped(needed(table, "columns"), NodeShape::list).children) {
        columns.push_back(lower_case(trimmed(shaped(column, NodeShape::value).text)));
        if (std::ssize(columns) > kMaxTomlTableKeys)
          refuse(column.line, "there are too many columns");
        if (std::ranges::count(columns, columns.back()) > 1) {
          refuse(column.line, in_quotes(column.text) + " is given twice");
        }
      }
      for (const TomlNode& row : shaped(needed(table, "rows"), NodeShape::list).children) {
        if (row.shape == NodeShape::list && row.children.empty()) continue;
        if (row.shape != NodeShape::list || row.children.size() != columns.size()) {
          refuse(row.line, fmt::format("each of the rows must be a list of {} values: {}",
                                       columns.size(), fmt::join(columns, ", ")));
        }
        add_draft(row);
        for (std::size_t i = 0; i < columns.size(); ++i) {
          assign_to_point(drafts.back(), columns[i], row.children[i], group);
        }
      }
    }
    if (const TomlNode* points = table.find("point")) {
      for (const TomlNode* point : tables(*points)) {
        add_draft(*point);
        for (const TomlLeaf& leaf : leaves(*point)) {
          assign_to_point(drafts.back(), leaf.key, *leaf.node, group);
        }
      }
    }
    if (drafts.empty()) add_draft(table);
    return drafts;
  }

  void cross_axes(const TomlNode& axes, std::vector<PointDraft>& drafts, PointGroup& group) const {
    for (const TomlLeaf& axis : leaves(axes)) {
      std::span<const TomlNode> values = shaped(*axis.node, NodeShape::list).children;
      if (overrides_.settings.contains(axis.key)) values = values.first(1);
      if (std::ranges::count(group.varied, axis.key) > 0) {
        refuse(axis.node->line, in_quotes(axis.key) + " is an axis, so no point may also set it");
      }
      check_point_count(axis.node->line, drafts.size() * values.size());
      std::vector<PointDraft> crossed;
      for (const PointDraft& draft : drafts) {
        for (const TomlNode& axis_value : values) {
          crossed.push_back(draft);
          assign(crossed.back().point.settings, axis.key, axis_value);
        }
      }
      drafts = std::move(crossed);
      group.varied.push_back(axis.key);
    }
  }

  void check_point_count(int line, std::size_t more) const {
    if (points_ + more > kMaxCampaignPoints) {
      refuse(line, fmt::format("a campaign has at most {} points", kMaxCampaignPoints));
    }
  }

  void add_point(PointDraft& draft, PointGroup& group) {
    check_point_count(draft.line, 1);
    CampaignPoint& point = draft.point;
    point.number = points_++;
    point.settings = with_overrides(point.settings);
    const Settings settings = settings_of(point.settings);
    if (settings.text("runtime.instruction_set") != campaign_.instruction_set) {
      refuse(draft.line, "runtime.instruction_set belongs in the campaign's own settings");
    }
    try {
      point_kind(campaign_.kind).check(settings);
    } catch (const InputError& error) {
      std::string values;
      for (const auto& [key, written] : point.settings) {
        if (std::ranges::count(group.varied, key) > 0)
          values += fmt::format(" {}={}", key, written);
      }
      refuse(draft.line, fmt::format("at the point{}: {}", values, error.what()));
    }
    group.points.push_back(point);
  }

  /// Those that every point of the group has.
  Choices figures_of(const PointGroup& group, bool shares_only) const {
    const auto figures_at = [&](const CampaignPoint& point) {
      return point_kind(campaign_.kind).figures(settings_of(point.settings));
    };
    Choices common;
    for (const Figure& figure : figures_at(group.points.front())) {
      if (!shares_only || figure.kind == FigureKind::share) common.names.emplace_back(figure.name);
    }
    for (const CampaignPoint& point : group.points) {
      const std::vector<Figure> figures = figures_at(point);
      std::erase_if(common.names, [&](const std::string& name) {
        return std::ranges::count(figures, name, &Figure::name) == 0;
      });
    }
    return common;
  }

  void read_stop(const TomlNode& table, PointGroup& group) const {
    StopRule& stop = group.stop;
    const Choices shares = figures_of(group, true);
    if (!shares.names.empty()) stop.count = shares.names.front();
    int line = table.line;
    for (const TomlNode* given : {root_.find("stop"), table.find("stop")}) {
      if (given == nullptr) continue;
      line = given->line;
      check_keys(*given, {"seconds", "errors", "blocks", "count", "min_runs", "run_seconds",
                          "settle_seconds"});
      const auto update = [&]<class T>(T& field, std::string_view key, const OptionType& type) {
        field = value<T>(*given, key, type).value_or(field);
      };
      update(stop.seconds, "seconds", kAirSecondsRange);
      update(stop.run_seconds, "run_seconds", kAirSecondsRange);
      update(stop.settle_seconds, "settle_seconds", RealRange{0, 1000});
      update(stop.count, "count", shares);
      stop.min_runs = static_cast<int>(
          value<std::int64_t>(*given, "min_runs", IntegerRange{1, 10000}).value_or(stop.min_runs));
      if (const auto most = value<std::int64_t>(*given, "errors", kCountRange)) stop.errors = most;
      if (const auto most = value<std::int64_t>(*given, "blocks", kCountRange)) stop.blocks = most;
    }
    stop.seconds = overrides_.seconds.value_or(stop.seconds);
    if (stop.seconds / stop.run_seconds > kMaxRunsOfAPoint) {
      refuse(line, "a point has at most a million runs; raise run_seconds or lower seconds");
    }
  }

  Reference read_reference(const TomlNode& table, const Choices& figures) const {
    check_keys(table, {"figure", "rule", "tolerance", "relative", "source", "verified"});
    const Choices rules{{kPassRuleNames.begin(), kPassRuleNames.end()}};
    const std::string rule = value<std::string>(table, "rule", rules).value_or("none");
    if (rule == "within") needed(table, "tolerance");
    return {
        .figure = parsed<std::string>(needed(table, "figure"), "figure", figures),
        .rule = static_cast<PassRule>(std::ranges::find(rules.names, rule) - rules.names.begin()),
        .tolerance = value<double>(table, "tolerance", RealRange{0, 1e12}).value_or(0),
        .source = shaped(needed(table, "source"), NodeShape::value).text,
        .verified = value<bool>(table, "verified", BooleanType{}).value_or(false),
        .relative = value<bool>(table, "relative", BooleanType{}).value_or(false)};
  }

  /// For some of the group's varied settings, a value or a list.
  PointFilter read_filter(const TomlNode& table, const PointGroup& group) const {
    PointFilter filter;
    for (const TomlLeaf& leaf : leaves(table)) {
      for (const TomlNode& item : one_or_many(*leaf.node)) {
        GivenSettings setting;
        const std::string key = assign(setting, leaf.key, item);
        if (std::ranges::count(group.varied, key) == 0) {
          refuse(item.line, in_quotes(key) + " does not vary in this group");
        }
        filter[key].insert(setting[key]);
      }
    }
    return filter;
  }

  void read_check(const TomlNode& table, PointGroup& group, const Choices& figures) const {
    check_keys(table, {"title", "figure", "points", "against", "rule", "limit"});
    const std::string rule =
        parsed<std::string>(needed(table, "rule"), "rule", Choices{{"at-least", "at-most"}});
    const Check model{
        .title = shaped(needed(table, "title"), NodeShape::value).text,
        .figure = parsed<std::string>(needed(table, "figure"), "figure", figures),
        .rule = rule == "at-least" ? PassRule::at_least : PassRule::at_most,
        .limit = parsed<double>(needed(table, "limit"), "limit", RealRange{-1e12, 1e12})};
    const PointFilter points = read_filter(needed(table, "points"), group);
    const TomlNode* given = table.find("against");
    const PointFilter against = given != nullptr ? read_filter(*given, group) : PointFilter();
    // Settings on the command line may take away the points that a check names.
    const bool may_lack_points = !overrides_.settings.empty();
    at_line(table.line, [&] { add_checks(group, model, points, against, may_lack_points); });
  }

  static Choices numeric_keys(const PointGroup& group) {
    Choices keys{group.varied};
    for (const CampaignPoint& point : group.points) {
      const Settings settings = settings_of(point.settings);
      std::erase_if(keys.names,
                    [&](const std::string& key) { return !is_numeric(value_in(settings, key)); });
    }
    return keys;
  }

  /// One of the group's varied settings, or a list of them.
  std::vector<std::string> varied_keys(const TomlNode& node, const PointGroup& group) const {
    std::vector<std::string> keys;
    for (const TomlNode& item : one_or_many(node)) {
      keys.push_back(parsed<std::string>(item, node.key, Choices{group.varied}));
    }
    return keys;
  }

  static void use_other_keys_as_series(PlotPlan& plot, const PointGroup& group) {
    for (const std::string& key : group.varied) {
      if (key != plot.x && std::ranges::count(plot.panels, key) == 0) plot.series.push_back(key);
    }
  }

  PlotPlan read_plot(const TomlNode& table, const PointGroup& group, const Choices& figures) const {
    check_keys(table, {"title", "x", "y", "series", "panels", "log_x", "log_y"});
    const Choices x_keys = numeric_keys(group);
    if (x_keys.names.empty()) refuse(table.line, "a plot needs a numeric setting that varies");
    PlotPlan plot{.title = text(table, "title").value_or(""),
                  .x = parsed<std::string>(needed(table, "x"), "x", x_keys),
                  .y = parsed<std::string>(needed(table, "y"), "y", figures),
                  .log_x = value<bool>(table, "log_x", BooleanType{}).value_or(false),
                  .log_y = value<bool>(table, "log_y", BooleanType{}).value_or(false)};
    if (const TomlNode* panels = table.find("panels")) plot.panels = varied_keys(*panels, group);
    if (const TomlNode* series = table.find("series")) {
      plot.series = varied_keys(*series, group);
    } else {
      use_other_keys_as_series(plot, group);
    }
    return plot;
  }

  static void add_default_plot(PointGroup& group, const Choices& figures) {
    const Choices x_keys = numeric_keys(group);
    if (x_keys.names.empty()) return;
    PlotPlan plot{.x = x_keys.names.back(),
                  .y = group.reference ? group.reference->figure : figures.names.front()};
    use_other_keys_as_series(plot, group);
    group.plots.push_back(plot);
  }

  const std::filesystem::path& path_;
  const CampaignOverrides& overrides_;
  TomlNode root_;
  Campaign campaign_;
  int points_ = 0;
};

}  // namespace

Campaign read_campaign(const std::filesystem::path& path, const CampaignOverrides& overrides) {
  return CampaignReader(path, overrides).read();
}

}  // namespace utralab
