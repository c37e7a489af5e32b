#include "tools/sweep/results/results_json.h"

#include <nlohmann/json.hpp>

#include <algorithm>
#include <cmath>

namespace utralab {
namespace {

void add_verdict(Json& json, const Verdict& verdict) {
  const Deviation* deviation = verdict.deviation;
  json["passed"] = verdict.passed;
  json["conclusive"] = verdict.conclusive;
  json["verdict"] = kVerdictNames[static_cast<int>(verdict.kind())];
  json["deviation"] =
      deviation == nullptr
          ? Json()
          : Json{{"reason", deviation->reason}, {"low", deviation->low}, {"high", deviation->high}};
}

Json reference_json(const PointResult& result) {
  const std::optional<Reference>& reference = result.group.reference;
  if (!reference || !result.point.reference) return {};
  Json json{{"figure", reference->figure},
            {"value", *result.point.reference},
            {"source", reference->source},
            {"verified", reference->verified},
            {"rule", kPassRuleNames[static_cast<int>(reference->rule)]},
            {"tolerance", reference->tolerance_at(*result.point.reference)}};
  if (const std::optional<Verdict>& verdict = result.verdict) {
    json["margin"] = verdict->margin ? Json(*verdict->margin) : Json();
    add_verdict(json, *verdict);
  }
  return json;
}

Json point_json(const PointResult& result) {
  Json json{{"point", result.point.number},
            {"group", result.group.name},
            {"runs", result.runs},
            {"measured_seconds", result.measured_seconds()},
            {"run_seconds", result.group.stop.measured_run_seconds()},
            {"settle_seconds", result.group.stop.settle_seconds}};
  json.update(estimates_json(result.estimates));
  json["reference"] = reference_json(result);
  json["settings"] = settings_json(result.settings.entries());
  return json;
}

Json check_json(const CheckResult& result, std::span<const PointResult> points) {
  const Estimate& difference = result.difference;
  const std::optional<Interval>& interval = difference.interval;
  Json json{{"title", result.check.title},
            {"figure", result.check.figure},
            {"point", result.check.point},
            {"against", result.baseline ? Json(points[*result.baseline].point.number) : Json()},
            {"difference", difference.value ? Json(*difference.value) : Json()},
            {"interval", interval ? Json{interval->low, interval->high} : Json()},
            {"rule", kPassRuleNames[static_cast<int>(result.check.rule)]},
            {"limit", result.check.limit},
            {"tolerance", result.check.tolerance},
            {"value", result.check.value ? Json(*result.check.value) : Json()}};
  add_verdict(json, result.verdict);
  return json;
}

}  // namespace

Json estimates_json(std::span<const Estimate> estimates) {
  Json json = Json::object();
  Json intervals = Json::object();
  for (const Estimate& measured : estimates) {
    const std::string name(measured.figure.name);
    if (measured.figure.kind == FigureKind::total) {
      json[name] = std::llround(measured.value.value_or(0));
      continue;
    }
    json[name] = measured.value ? Json(*measured.value) : Json();
    intervals[name] =
        measured.interval ? Json{measured.interval->low, measured.interval->high} : Json();
  }
  json["intervals"] = intervals;
  return json;
}

Json campaign_provenance(const Campaign& campaign) {
  std::vector<std::pair<int, Settings>> points;
  for (const PointGroup& group : campaign.groups) {
    for (const CampaignPoint& point : group.points) {
      points.emplace_back(point.number,
                          point_kind(campaign.kind).used_settings(settings_of(point.settings)));
    }
  }
  std::vector<Settings::Entry> shared;
  std::vector<std::string> varied;
  if (!points.empty()) {
    for (const Option& option : points.front().second.options()) {
      const SettingValue* first = points.front().second.find(option.key);
      const bool is_shared = std::ranges::all_of(points, [&](const auto& point) {
        const SettingValue* value = point.second.find(option.key);
        return value == first || (value != nullptr && first != nullptr && *value == *first);
      });
      if (!is_shared) varied.push_back(option.key);
      if (is_shared && first != nullptr) shared.push_back({option.key, *first});
    }
  }

  Json json = provenance();
  json.update(
      Json{{"kind", campaign.kind}, {"seed", campaign.seed}, {"settings", settings_json(shared)}});
  for (const auto& [number, settings] : points) {
    std::vector<Settings::Entry> entries;
    for (const std::string& key : varied) {
      if (const SettingValue* value = settings.find(key)) entries.push_back({key, *value});
    }
    Json own{{"point", number}};
    own.update(settings_json(entries));
    json["point_settings"].push_back(std::move(own));
  }
  return json;
}

Json results_json(const Campaign& campaign, const CampaignResults& results) {
  Json json{{"title", campaign.title},
            {"confidence", kConfidence},
            {"requirements", results.requirements()},
            {"passes", results.count(VerdictKind::pass)},
            {"known_deviations", results.count(VerdictKind::known_deviation)},
            {"failures", results.failures()},
            {"resumed_runs", results.resumed_runs},
            {"runs_of_other_builds", results.runs_of_other_builds}};
  json.update(campaign_provenance(campaign));
  json.erase("point_settings");  // Each point has all of its own.
  for (const PointResult& result : results.points) json["points"].push_back(point_json(result));
  for (const CheckResult& result : results.checks) {
    json["checks"].push_back(check_json(result, results.points));
  }
  return json;
}

}  // namespace utralab
