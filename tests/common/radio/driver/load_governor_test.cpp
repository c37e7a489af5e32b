#include "common/radio/driver/load_governor.h"

#include <gtest/gtest.h>

#include "common/radio/driver/backlog_guard.h"

namespace utralab {
namespace {

/// A core with the default lead and limit, which takes a share of real time at each step.
struct GovernedHost {
  void run(double seconds, const std::array<double, 3>& loads) {
    constexpr double kBlockS = kBlockSamples / kSampleRateHz;
    for (const double end_s = air_seconds(sample) + seconds; air_seconds(sample) < end_s;
         sample += kBlockSamples) {
      wall_s = std::max(wall_s, air_seconds(sample));
      const bool stale = guard.is_stale(sample, wall_s);
      governor.observe(sample, guard.backlog_samples(), stale);
      wall_s += kBlockS * (stale ? 0.1 : loads.at(governor.shed_steps()));
    }
  }

  BacklogGuard guard{6 * 7680};
  LoadGovernor governor{7680, 2};
  SampleTime sample = 0;
  double wall_s = 0;
};

TEST(LoadGovernor, StepsDownBeforeAnySampleIsDroppedAndUpAgain) {
  for (const double load : {1.02, 1.3, 1.9}) {
    GovernedHost host;
    host.run(10, {load, 0.8, 0.7});
    EXPECT_EQ(host.governor.shed_steps(), 1) << load;
    EXPECT_LT(host.governor.step_downs(), 8) << load;
    EXPECT_EQ(host.guard.stalls(), 0) << load;
    EXPECT_FALSE(host.governor.overloaded()) << load;
    host.run(17, {0.8, 0.7, 0.6});
    EXPECT_EQ(host.governor.shed_steps(), 0) << load;
  }
}

TEST(LoadGovernor, IsOverloadedWithinASecondIfNoStepIsEnough) {
  GovernedHost host;
  host.run(0.3, {0.5, 0.5, 0.5});
  host.run(1, {1.5, 1.3, 1.1});
  EXPECT_EQ(host.governor.shed_steps(), 2);
  EXPECT_TRUE(host.governor.overloaded());
}

TEST(LoadGovernor, APauseOfTheHostIsNoOverload) {
  GovernedHost host;
  for (const double pause_s : {0.002, 0.004, 0.03}) {
    host.run(1, {0.6, 0.5, 0.4});
    host.wall_s += pause_s;
  }
  host.run(1, {0.6, 0.5, 0.4});
  EXPECT_EQ(host.governor.step_downs(), 0);
  host.wall_s += 0.4;
  host.run(2, {0.6, 0.5, 0.4});
  EXPECT_EQ(host.governor.shed_steps(), 0);
  EXPECT_FALSE(host.governor.overloaded());
}

}  // namespace
}  // namespace utralab
