#include "tools/sweep/results/results_json.h"

#include <nlohmann/json.hpp>

#include <cmath>

#include "tools/sweep/run/run_text.h"

namespace utralab {
namespace {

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
    json["passed"] = verdict->passed;
    json["conclusive"] = verdict->conclusive;
  }
  return json;
}

Json point_json(const PointResult& result) {
  Json json{{"point", result.point.number},
            {"group", result.group.name},
            {"runs", result.runs},
            {"measured_seconds", result.measured_seconds()}};
  json.update(estimates_json(result.estimates));
  json["reference"] = reference_json(result);
  for (const Settings::Entry& entry : result.settings) {
    std::visit([&](const auto& value) { json["settings"][entry.key] = value; }, entry.value);
  }
  return json;
}

Json check_json(const CheckResult& result, std::span<const PointResult> points) {
  const Estimate& difference = result.difference;
  const std::optional<Interval>& interval = difference.interval;
  return {{"title", result.check.title},
          {"figure", result.check.figure},
          {"point", result.check.point},
          {"against", result.baseline ? Json(points[*result.baseline].point.number) : Json()},
          {"difference", difference.value ? Json(*difference.value) : Json()},
          {"interval", interval ? Json{interval->low, interval->high} : Json()},
          {"rule", kPassRuleNames[static_cast<int>(result.check.rule)]},
          {"limit", result.check.limit},
          {"passed", result.verdict.passed},
          {"conclusive", result.verdict.conclusive}};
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

Json results_json(const Campaign& campaign, const CampaignResults& results) {
  Json json{{"format_version", kCampaignFormatVersion},
            {"title", campaign.title},
            {"kind", campaign.kind},
            {"seed", campaign.seed},
            {"confidence", kConfidence},
            {"requirements", results.requirements()},
            {"failures", results.failures()},
            {"resumed_runs", results.resumed_runs},
            {"runs_of_other_builds", results.runs_of_other_builds}};
  for (const PointResult& result : results.points) json["points"].push_back(point_json(result));
  for (const CheckResult& result : results.checks) {
    json["checks"].push_back(check_json(result, results.points));
  }
  return json;
}

}  // namespace utralab
