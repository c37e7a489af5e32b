#include "nodeb/mac/scheduler.h"

#include <algorithm>
#include <tuple>

namespace utralab {

Scheduler::Scheduler(SchedulerKind kind, int users, double window_ttis)
    : kind_(kind), growth_per_tti_(1 + 1 / window_ttis), users_(users) {}

double Scheduler::priority(const SchedulingCandidate& candidate) const {
  switch (kind_) {
    case SchedulerKind::max_ci:
      return candidate.sinr_db;
    case SchedulerKind::proportional_fair:
      return candidate.bits / (users_[candidate.user].scaled_bits + growth_);
    case SchedulerKind::round_robin:
      break;
  }
  return 0;
}

int Scheduler::choose(std::span<const SchedulingCandidate> candidates) const {
  const auto rank = [this](const SchedulingCandidate& candidate) {
    return std::tuple(candidate.is_retransmission, priority(candidate),
                      -users_[candidate.user].last_turn);
  };
  return static_cast<int>(std::ranges::max_element(candidates, {}, rank) - candidates.begin());
}

void Scheduler::note_served(int user, int bits) {
  users_[user].last_turn = turns_++;
  users_[user].scaled_bits += growth_ * bits;
}

void Scheduler::next_tti() {
  constexpr double kLargestGrowth = 1e6;
  growth_ *= growth_per_tti_;
  if (growth_ < kLargestGrowth) return;
  for (User& user : users_) user.scaled_bits /= growth_;
  growth_ = 1;
}

}  // namespace utralab
