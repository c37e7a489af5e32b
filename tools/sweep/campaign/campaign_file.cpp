#include "tools/sweep/campaign/campaign_file.h"

#include <fmt/format.h>

#include <algorithm>

#include "common/base/error.h"
#include "common/base/text.h"
#include "tools/sweep/campaign/checked_toml.h"
#include "tools/sweep/campaign/deviations.h"
#include "tools/sweep/campaign/group_outputs.h"
#include "tools/sweep/campaign/group_points.h"

namespace utralab {
namespace {

constexpr double kMaxRunsOfAPoint = 1e6;
constexpr RealRange kAirSecondsRange{0.001, 1e7};
constexpr IntegerRange kCountRange{1, 1'000'000'000'000};

class CampaignReader {
 public:
  CampaignReader(const std::filesystem::path& path, const CampaignOverrides& overrides)
      : default_title_(path.stem()), overrides_(overrides), file_(path) {}

  Campaign read() {
    const TomlNode& root = file_.root();
    const bool has_groups = root.find("group") != nullptr;
    CheckedToml::Keys keys{"title", "description", "kind", "settings", "stop", "group"};
    if (!has_groups) keys.insert(keys.end(), kPointKeys.begin(), kPointKeys.end());
    file_.check_keys(root, keys);
    if (root.children.empty()) file_.refuse(1, "the campaign is empty");

    campaign_.title = file_.text(root, "title").value_or(default_title_);
    campaign_.description = file_.text(root, "description").value_or("");
    Choices kinds;
    for (const PointKind& kind : point_kinds()) kinds.names.emplace_back(kind.name);
    campaign_.kind = file_.value<std::string>(root, "kind", kinds).value_or(kinds.names.front());
    GivenSettings base;
    read_settings(root, base);
    const Settings shared = settings_of(with_overrides(base));
    campaign_.seed = shared.long_integer("seed");
    campaign_.instruction_set = shared.text("runtime.instruction_set");

    if (!has_groups) {
      read_group(root, {.name = "all"}, base);
    } else {
      for (const TomlNode* group : file_.tables(root, "group"))
        read_group(*group, read_heading(*group), base);
    }
    return campaign_;
  }

 private:
  static constexpr std::array<std::string_view, 8> kPointKeys{
      "columns", "rows", "point", "axes", "reference", "plot", "check", "deviation"};

  void read_settings(const TomlNode& parent, GivenSettings& settings) const {
    if (const TomlNode* table = parent.find("settings")) {
      for (const TomlLeaf& leaf : file_.leaves(*table))
        file_.assign(settings, leaf.key, *leaf.node);
    }
  }

  GivenSettings with_overrides(GivenSettings settings) const {
    for (const auto& [key, written] : overrides_.settings) settings[key] = written;
    return settings;
  }

  PointGroup read_heading(const TomlNode& table) const {
    CheckedToml::Keys keys{"name", "title", "description", "settings", "stop"};
    keys.insert(keys.end(), kPointKeys.begin(), kPointKeys.end());
    file_.check_keys(table, keys);
    const TomlNode& name = file_.needed(table, "name");
    if (file_.text_of(name).empty() ||
        std::ranges::count(campaign_.groups, name.text, &PointGroup::name) > 0) {
      file_.refuse(name.line, "each group needs a name of its own, not " + in_quotes(name.text));
    }
    return {.name = name.text,
            .title = file_.text(table, "title").value_or(name.text),
            .description = file_.text(table, "description").value_or("")};
  }

  void read_group(const TomlNode& table, PointGroup group, GivenSettings settings) {
    read_settings(table, settings);
    GroupPoints points = read_group_points(file_, table, settings, overrides_.settings, points_);
    group.varied = std::move(points.varied);
    for (PointDraft& draft : points.drafts) add_point(draft, group);

    const Choices figures = figures_of(group, false);
    read_stop(table, group);
    read_group_reference(file_, table, figures, group);
    read_group_plots(file_, table, figures, group);
    // Settings on the command line may take away the points that a check names.
    read_group_checks(file_, table, figures, !overrides_.settings.empty(), group);
    read_group_deviations(file_, table, !overrides_.settings.empty(), group);
    campaign_.groups.push_back(std::move(group));
  }

  void add_point(PointDraft& draft, PointGroup& group) {
    CampaignPoint& point = draft.point;
    point.number = points_++;
    point.settings = with_overrides(point.settings);
    const Settings settings = settings_of(point.settings);
    if (settings.text("runtime.instruction_set") != campaign_.instruction_set) {
      file_.refuse(draft.line, "runtime.instruction_set belongs in the campaign's own settings");
    }
    try {
      point_kind(campaign_.kind).check(settings);
    } catch (const InputError& error) {
      std::string values;
      for (const auto& [key, written] : point.settings) {
        if (std::ranges::count(group.varied, key) > 0)
          values += fmt::format(" {}={}", key, written);
      }
      file_.refuse(draft.line, fmt::format("at the point{}: {}", values, error.what()));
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
    for (const TomlNode* given : {file_.root().find("stop"), table.find("stop")}) {
      if (given == nullptr) continue;
      line = given->line;
      file_.check_keys(*given, {"seconds", "errors", "blocks", "count", "min_runs", "run_seconds",
                                "settle_seconds"});
      const auto update = [&]<class T>(T& field, std::string_view key, const OptionType& type) {
        field = file_.value<T>(*given, key, type).value_or(field);
      };
      update(stop.seconds, "seconds", kAirSecondsRange);
      update(stop.run_seconds, "run_seconds", kAirSecondsRange);
      update(stop.settle_seconds, "settle_seconds", RealRange{0, 1000});
      update(stop.count, "count", shares);
      stop.min_runs =
          static_cast<int>(file_.value<std::int64_t>(*given, "min_runs", IntegerRange{1, 10000})
                               .value_or(stop.min_runs));
      if (const auto most = file_.value<std::int64_t>(*given, "errors", kCountRange))
        stop.errors = most;
      if (const auto most = file_.value<std::int64_t>(*given, "blocks", kCountRange))
        stop.blocks = most;
    }
    stop.seconds = overrides_.seconds.value_or(stop.seconds);
    if (stop.seconds / stop.run_seconds > kMaxRunsOfAPoint) {
      file_.refuse(line, "a point has at most a million runs; raise run_seconds or lower seconds");
    }
  }

  std::string default_title_;
  const CampaignOverrides& overrides_;
  CheckedToml file_;
  Campaign campaign_;
  int points_ = 0;
};

}  // namespace

Campaign read_campaign(const std::filesystem::path& path, const CampaignOverrides& overrides) {
  return CampaignReader(path, overrides).read();
}

}  // namespace utralab
