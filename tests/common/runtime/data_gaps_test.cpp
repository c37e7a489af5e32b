#include "common/runtime/data_gaps.h"

#include <gtest/gtest.h>

namespace utralab {
namespace {

TEST(DataGapMeter, CountsPausesAfterTheFirstBlockIncludingOneThatNeverEnds) {
  DataGapMeter gaps;
  const auto observe = [&](SampleTime frame, std::int64_t bits) {
    gaps.observe({.samples = frame * kFrameSamples, .delivered_bits = bits});
  };
  observe(30, 0);
  observe(31, 100);
  observe(32, 200);
  EXPECT_EQ(gaps.count(), 0);
  observe(35, 200);
  observe(37, 300);
  EXPECT_EQ(gaps.count(), 1);
  EXPECT_EQ(gaps.longest(), 5 * kFrameSamples);
  observe(45, 300);
  EXPECT_EQ(gaps.count(), 2);
  EXPECT_EQ(gaps.longest(), 8 * kFrameSamples);
  EXPECT_EQ(gaps.latest(), 5 * kFrameSamples);
  EXPECT_EQ(gaps.latest_end(), 37 * kFrameSamples);
}

}  // namespace
}  // namespace utralab
