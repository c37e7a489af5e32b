#include "nodeb/mac/scheduler.h"

#include <gtest/gtest.h>

#include <cmath>

#include "common/base/random.h"

namespace utralab {
namespace {

/// Each user's mean rate over its mean offer, when offers are exponential with means 1, 2, 4 and 8.
std::array<double, 4> shares_served(SchedulerKind kind) {
  constexpr int kTtis = 100'000;
  Scheduler scheduler(kind, 4);
  Random random(2);
  std::array<double, 4> shares{};
  for (int tti = 0; tti < kTtis; ++tti) {
    std::array<SchedulingCandidate, 4> candidates;
    for (int user = 0; user < 4; ++user) {
      const double bits = -std::log(1 - random.uniform()) * (1000 << user);
      candidates[user] = {user, static_cast<float>(bits), static_cast<int>(bits)};
    }
    const SchedulingCandidate& chosen = candidates[scheduler.choose(candidates)];
    scheduler.note_served(chosen.user, chosen.bits);
    scheduler.advance(kSlotsPerSubframe);
    shares[chosen.user] += static_cast<double>(chosen.bits) / (1000 << chosen.user) / kTtis;
  }
  return shares;
}

// The largest of four exponentials has the mean 1 + 1/2 + 1/3 + 1/4.
TEST(Scheduler, ProportionalFairGainsTheClosedFormOverRoundRobin) {
  for (const double share : shares_served(SchedulerKind::round_robin))
    EXPECT_NEAR(share, 0.25, 0.01);
  for (const double share : shares_served(SchedulerKind::proportional_fair)) {
    EXPECT_NEAR(share, 25.0 / 12 / 4, 0.015);
  }
}

TEST(Scheduler, MaxCiStarvesTheWeakButNotARetransmission) {
  const std::array<double, 4> shares = shares_served(SchedulerKind::max_ci);
  EXPECT_LT(shares[0], 0.1 * shares[3]);
  const std::array<SchedulingCandidate, 2> candidates{{{0, 20, 9000}, {1, -5, 200, true}}};
  EXPECT_EQ(Scheduler(SchedulerKind::max_ci, 2).choose(candidates), 1);
}

}  // namespace
}  // namespace utralab
