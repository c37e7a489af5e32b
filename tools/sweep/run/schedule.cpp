#include "tools/sweep/run/schedule.h"

#include <algorithm>
#include <cmath>
#include <limits>

#include "tools/sweep/results/estimate.h"

namespace utralab {

double Schedule::State::count_progress() const {
  const auto share = [](double count, std::optional<std::int64_t> limit) {
    return limit ? count / static_cast<double>(*limit) : 0;
  };
  return std::max(share(counted.numerator, group->stop.errors),
                  share(counted.denominator, group->stop.blocks));
}

double Schedule::State::run_cost_seconds() const {
  return group->stop.settle_seconds + group->stop.measured_run_seconds();
}

Schedule::Schedule(const Campaign& campaign) : campaign_(campaign) {
  for (const PointGroup& group : campaign.groups) {
    for (const CampaignPoint& point : group.points) {
      states_[point.number] = {&group, &point};
      turns_.emplace(0, point.number);
    }
  }
}

std::optional<RunOrder> Schedule::next() {
  while (!turns_.empty()) {
    const auto [run, number] = *turns_.begin();
    turns_.erase(turns_.begin());
    const State& state = states_.at(number);
    if (state.finished || run >= state.group->stop.max_runs()) continue;
    turns_.emplace(run + 1, number);
    if (run >= std::ssize(state.runs) && !state.early_runs.contains(run)) {
      return order_for(campaign_, *state.group, *state.point, run);
    }
  }
  return std::nullopt;
}

bool Schedule::take(const RunRecord& record) {
  const auto found = states_.find(record.id.point);
  if (found == states_.end()) return false;
  State& state = found->second;
  const StopRule& stop = state.group->stop;
  const auto runs = [&] { return static_cast<int>(state.runs.size()); };
  const int most_runs = state.has_time_limit ? stop.max_runs() : std::numeric_limits<int>::max();
  if (state.finished || record.id.run < runs() || record.id.run >= most_runs) return false;

  state.early_runs.emplace(record.id.run, record.tally);
  while (!state.finished && state.early_runs.contains(runs())) {
    state.runs.push_back(std::move(state.early_runs.extract(runs()).mapped()));
    const Ratio latest = pooled(stop.count, std::span(state.runs).last(1));
    state.counted.numerator += latest.numerator;
    state.counted.denominator += latest.denominator;
    state.finished =
        runs() >= most_runs || (runs() >= stop.min_runs && state.count_progress() >= 1);
  }
  if (state.finished) ++finished_points_;
  return true;
}

void Schedule::lift_time_limit(const CampaignPoint& point) {
  states_.at(point.number).has_time_limit = false;
}

double Schedule::seconds_done() const {
  double seconds = 0;
  for (const auto& [number, state] : states_) {
    seconds += static_cast<double>(state.runs.size()) * state.run_cost_seconds();
  }
  return seconds;
}

double Schedule::seconds_left() const {
  double seconds = 0;
  for (const auto& [number, state] : states_) {
    if (state.finished) continue;
    const StopRule& stop = state.group->stop;
    const auto done = static_cast<double>(state.runs.size());
    double expected = stop.max_runs();
    if (const double progress = state.count_progress(); progress > 0) {
      expected = std::min(expected, std::max<double>(stop.min_runs, std::ceil(done / progress)));
    }
    seconds += (expected - done) * state.run_cost_seconds();
  }
  return seconds;
}

std::span<const Tally> Schedule::runs_of(const CampaignPoint& point) const {
  return states_.at(point.number).runs;
}

bool Schedule::has_reached_a_limit(const CampaignPoint& point) const {
  const State& state = states_.at(point.number);
  return state.finished || std::ssize(state.runs) >= state.group->stop.max_runs();
}

}  // namespace utralab
