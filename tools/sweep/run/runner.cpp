#include "tools/sweep/run/runner.h"

#include <fmt/core.h>
#include <unistd.h>

#include <cmath>
#include <stdexcept>

#include "common/control/program/process_usage.h"
#include "tools/sweep/campaign/checks.h"
#include "tools/sweep/run/schedule.h"

namespace utralab {
namespace {

std::string clock_text(double seconds) {
  const long long whole = std::llround(seconds);
  return fmt::format("{}:{:02}:{:02}", whole / 3600, whole / 60 % 60, whole % 60);
}

/// A terminal gets one line that is rewritten, and a file a line now and then.
class ProgressLine {
 public:
  ProgressLine(const Schedule& schedule, std::FILE* stream)
      : schedule_(schedule),
        stream_(stream),
        is_terminal_(stream != nullptr && isatty(fileno(stream)) == 1),
        resumed_seconds_(schedule.seconds_done()) {
    show(0);
  }
  ProgressLine(const ProgressLine&) = delete;
  ProgressLine& operator=(const ProgressLine&) = delete;
  ~ProgressLine() {
    if (is_terminal_) std::fputc('\n', stream_);
  }

  void update() {
    const double elapsed = wall_.seconds();
    if (schedule_.finished() || elapsed - shown_at_ >= (is_terminal_ ? 0.5 : 10)) show(elapsed);
  }

 private:
  void show(double elapsed) {
    shown_at_ = elapsed;
    if (stream_ == nullptr) return;
    const double done = schedule_.seconds_done();
    const double left = schedule_.seconds_left();
    // Runs go round the points, so few are finished until nearly all the work is done.
    std::string line = fmt::format("{:.0f} % done, {:.0f} of {:.0f} air seconds",
                                   std::floor(100 * (done / (done + left))), done, done + left);
    if (const int finished = schedule_.finished_points(); finished > 0) {
      line += fmt::format(", {} of {} points", finished, schedule_.points());
    }
    line += fmt::format(", {} gone", clock_text(elapsed));
    if (done > resumed_seconds_ && left > 0) {
      line +=
          fmt::format(", about {} left", clock_text(left * elapsed / (done - resumed_seconds_)));
    }
    std::fputs((is_terminal_ ? "\r" + line + "\x1b[K" : line + '\n').c_str(), stream_);
  }

  const Schedule& schedule_;
  std::FILE* stream_;
  bool is_terminal_;
  double resumed_seconds_;
  WallTimer wall_;
  double shown_at_ = 0;
};

void make_missing_runs(Schedule& schedule, Checkpoint& checkpoint, Workers& workers, std::FILE* log,
                       const std::function<bool()>& should_stop) {
  ProgressLine progress(schedule, log);
  while (!schedule.finished() && !should_stop()) {
    while (workers.has_idle()) {
      const std::optional<RunOrder> order = schedule.next();
      if (!order) break;
      workers.start(*order);
    }
    if (const std::optional<RunRecord> record = workers.collect()) {
      if (!record->failure.empty()) {
        throw std::runtime_error(fmt::format("run {} of point {} failed: {}", record->id.run,
                                             record->id.point, record->failure));
      }
      checkpoint.append(*record);
      schedule.take(*record);
    }
    progress.update();
  }
}

/// The results have no points yet.
CampaignResults take_stored_runs(Schedule& schedule, const Checkpoint& checkpoint) {
  CampaignResults results;
  for (const RecordLine& stored : checkpoint.runs()) {
    if (!schedule.take(stored.record)) continue;
    ++results.resumed_runs;
    if (!checkpoint.is_from_this_build(stored)) ++results.runs_of_other_builds;
  }
  return results;
}

void add_point_results(CampaignResults& results, const Campaign& campaign,
                       const Schedule& schedule) {
  results.points.reserve(schedule.points());
  for (const PointGroup& group : campaign.groups) {
    for (const CampaignPoint& point : group.points) {
      results.points.emplace_back(campaign, group, point, schedule.runs_of(point)).finished =
          schedule.has_reached_a_limit(point);
    }
    for (const Check& check : group.checks) {
      if (const auto result = run_check(check, results.points)) results.checks.push_back(*result);
    }
  }
}

}  // namespace

CampaignResults run_campaign(const Campaign& campaign, Checkpoint& checkpoint, Workers& workers,
                             std::FILE* log, const std::function<bool()>& should_stop) {
  Schedule schedule(campaign);
  CampaignResults results = take_stored_runs(schedule, checkpoint);
  if (log != nullptr && results.resumed_runs > 0) {
    fmt::print(log, "resuming with {} runs from the checkpoint\n", results.resumed_runs);
  }
  if (log != nullptr && results.runs_of_other_builds > 0) {
    fmt::print(log, "warning: another build of utralab made {} of them; --force starts afresh\n",
               results.runs_of_other_builds);
  }
  make_missing_runs(schedule, checkpoint, workers, log, should_stop);
  add_point_results(results, campaign, schedule);
  return results;
}

CampaignResults stored_results(const Campaign& campaign, const Campaign& selected,
                               const Checkpoint& checkpoint) {
  Schedule schedule(campaign);
  const std::set<int> limited = point_numbers(selected);
  for (const PointGroup& group : campaign.groups) {
    for (const CampaignPoint& point : group.points) {
      if (!limited.contains(point.number)) schedule.lift_time_limit(point);
    }
  }
  CampaignResults results = take_stored_runs(schedule, checkpoint);
  add_point_results(results, campaign, schedule);
  return results;
}

std::set<int> point_numbers(const Campaign& campaign) {
  std::set<int> numbers;
  for (const PointGroup& group : campaign.groups) {
    for (const CampaignPoint& point : group.points) numbers.insert(point.number);
  }
  return numbers;
}

}  // namespace utralab
