#include "nodeb/mac/scheduler.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace utralab {

Scheduler::Scheduler(SchedulerKind kind, int users) : kind_(kind), users_(users) {}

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
    return std::pair(candidate.is_retransmission, priority(candidate));
  };
  const auto last_turn = [&](int place) { return users_[candidates[place].user].last_turn; };
  // A system simulation has hundreds of candidates, so each is ranked once.
  int best = 0;
  auto best_rank = rank(candidates[0]);
  for (int place = 1; place < std::ssize(candidates); ++place) {
    const auto its_rank = rank(candidates[place]);
    if (its_rank > best_rank || (its_rank == best_rank && last_turn(place) < last_turn(best))) {
      best = place;
      best_rank = its_rank;
    }
  }
  return best;
}

void Scheduler::note_served(int user, int bits) {
  users_[user].last_turn = turns_++;
  users_[user].scaled_bits += growth_ * bits;
}

void Scheduler::advance(std::int64_t slots) {
  constexpr double kWindowSlots = kChipRateHz / kSlotChips;
  constexpr double kWindowsToForgetAll = 100;
  constexpr double kLargestGrowth = 1e6;
  growth_ *= std::exp(std::min(static_cast<double>(slots) / kWindowSlots, kWindowsToForgetAll));
  if (growth_ < kLargestGrowth) return;
  for (User& user : users_) user.scaled_bits /= growth_;
  growth_ = 1;
}

}  // namespace utralab
