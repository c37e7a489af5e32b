#include "common/radio/driver/backlog_guard.h"

#include <gtest/gtest.h>

#include "common/runtime/link_figures.h"

namespace utralab {
namespace {

/// A host that needs half of a block's time to process it and a tenth to skip it, on a radio whose
/// clock is 50 ppm slow. Returns the blocks skipped in 200 s, with one stall near the end.
int blocks_skipped_for_stall(double stall_seconds) {
  constexpr double kBlockSeconds = air_seconds(kBlockSamples);
  BacklogGuard guard(8 * kSlotSamples);
  double now = 0;
  int skipped = 0;
  for (SampleTime block = 0; block < 1500000; ++block) {
    now = std::max(now, 3 + air_seconds(block * kBlockSamples) * (1 + 50e-6));
    if (block == 1400000) now += stall_seconds;
    const bool stale = guard.is_stale(block * kBlockSamples, now);
    skipped += stale ? 1 : 0;
    now += kBlockSeconds * (stale ? 0.1 : 0.5);
  }
  return skipped;
}

TEST(BacklogGuard, DriftAndShortStallsSkipNothing) {
  EXPECT_EQ(blocks_skipped_for_stall(0.004), 0);
}

TEST(BacklogGuard, ALongStallIsSkippedUntilTheCoreHasCaughtUp) {
  const double stall_blocks = 0.02 / air_seconds(kBlockSamples);
  EXPECT_NEAR(blocks_skipped_for_stall(0.02), stall_blocks / 0.9, 3);
}

}  // namespace
}  // namespace utralab
