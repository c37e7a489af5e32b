#include "tools/latency/latency_json.h"

#include <nlohmann/json.hpp>

#include <cmath>
#include <string>

namespace utralab {
namespace {

/// To the stamps' resolution.
double rounded_us(double time_us) { return std::round(10 * time_us) / 10; }

Json distribution_json(const Distribution& times) {
  const auto quantile = [&](double share) {
    return times.empty() ? Json() : Json(rounded_us(times.quantile(share)));
  };
  return {{"p50_us", quantile(0.5)},
          {"p99_us", quantile(0.99)},
          {"p999_us", quantile(0.999)},
          {"max_us", quantile(1)},
          {"mean_us", times.empty() ? Json() : Json(rounded_us(times.mean()))}};
}

Json loop_json(const LoopFigures& loop) {
  Json object = distribution_json(loop.total_us);
  object["count"] = loop.count;
  object["missed"] = loop.missed();
  object["missed_by"] = {{"late_block", loop.late_blocks},
                         {"late_coding", loop.late_coding_jobs},
                         {"missing", loop.missing}};
  object["unheard"] = loop.unheard;
  for (std::size_t part = 0; part < kPartNames.size(); ++part) {
    object["split"][kPartNames[part]] = distribution_json(loop.parts_us[part]);
  }
  return object;
}

}  // namespace

Json latency_json(const LatencyFigures& figures) {
  Json object{{"measured_seconds", figures.measured_seconds}};
  for (const LoopFigures& loop : figures.loops) {
    object["loops"][std::string(loop_name(loop.loop))] = loop_json(loop);
  }
  const StepResponse& step = figures.step;
  object["step_response_us"] = step.time_us ? Json(rounded_us(*step.time_us)) : Json();
  object["step_flips"] = step.flips;
  for (const EndFigures& end : figures.ends) {
    object[role_name(end.info.role)] = {
        {"clock", end.info.lockstep ? "lockstep" : "live"},
        {"tx_lead_us", rounded_us(samples_to_us(end.info.lead_samples))},
        {"round_trip_us", rounded_us(end.info.round_trip_us)},
        {"turnaround", distribution_json(end.turnaround_us)},
        {"dropped_events", end.dropped_events}};
  }
  return object;
}

Json lead_sweep_json(const LeadSweep& sweep) {
  Json object{{"least_lead_us", sweep.least_lead_us ? Json(*sweep.least_lead_us) : Json()},
              {"trials", Json::array()}};
  for (const LeadTrial& trial : sweep.trials) {
    Json entry{{"tx_lead_us", trial.lead_us},
               {"delay_slots", trial.delay_slots},
               {"sustained", trial.sustained()}};
    for (const Loop loop : kLoops)
      entry["on_time"][std::string(loop_name(loop))] = trial.share(loop);
    object["trials"].push_back(entry);
  }
  return object;
}

}  // namespace utralab
