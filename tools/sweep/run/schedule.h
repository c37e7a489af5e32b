// Decides which runs to make, and which of them count.
#pragma once

#include <map>
#include <optional>
#include <set>
#include <span>
#include <utility>
#include <vector>

#include "tools/sweep/campaign/campaign.h"

namespace utralab {

/// A point's result is that of its runs 0 to n, for the least n that meets its stop rule. Runs past
/// n are dropped, so neither the number of workers nor the order in which they finish matters.
class Schedule {
 public:
  /// `campaign` must outlive it.
  explicit Schedule(const Campaign& campaign);

  /// Goes round the points, so that few runs are made in vain and the time left is known early.
  /// Empty if every run that may be needed has been handed out.
  std::optional<RunOrder> next();
  /// In any order. Returns false for a run that is not wanted.
  bool take(const RunRecord& record);

  /// Before any take(): the point keeps runs beyond its time limit, as an earlier sweep made them.
  void lift_time_limit(const CampaignPoint& point);

  int points() const { return static_cast<int>(states_.size()); }
  int finished_points() const { return finished_points_; }
  bool finished() const { return finished_points_ == points(); }
  /// In air time, with that for settling. What is left is a forecast where counts can stop a point.
  double seconds_done() const;
  double seconds_left() const;

  std::span<const Tally> runs_of(const CampaignPoint& point) const;
  bool has_reached_a_limit(const CampaignPoint& point) const;

 private:
  struct State {
    /// The share of the way to the nearer of the limits on errors and blocks.
    double count_progress() const;
    double run_cost_seconds() const;

    const PointGroup* group = nullptr;
    const CampaignPoint* point = nullptr;
    std::vector<Tally> runs{};
    std::map<int, Tally> early_runs{};  ///< Those that wait for an earlier one.
    Ratio counted{};
    bool has_time_limit = true;
    bool finished = false;
  };

  const Campaign& campaign_;
  std::map<int, State> states_;          ///< By the point's number.
  std::set<std::pair<int, int>> turns_;  ///< Each point's next run, and its number.
  int finished_points_ = 0;
};

}  // namespace utralab
