#include "common/runtime/starvation_watch.h"

#include <gtest/gtest.h>

namespace utralab {
namespace {

TEST(StarvationWatch, YieldsWithin70MsOfTheLastBeatAndEverLonger) {
  StarvationWatch watch;
  std::vector<int> starved_ms{0};
  std::vector<int> yielded_ms{0};
  bool yields = false;
  for (int ms = 0; ms < 2000; ++ms) {
    if (yields) watch.beat();
    const bool yielded = std::exchange(yields, watch.should_yield(1e-3 * ms));
    std::vector<int>& spans = yields ? yielded_ms : starved_ms;
    if (yields != yielded) spans.push_back(0);
    ++spans.back();
  }
  EXPECT_LT(std::ranges::max(starved_ms), 70);
  EXPECT_NEAR(yielded_ms.at(3), 4 * yielded_ms.at(1), 10);
}

TEST(StarvationWatch, APauseOfTheWholeProcessStarvesNobody) {
  StarvationWatch watch;
  for (int ms = 0; ms < 3000; ms += ms == 1005 ? 400 : 1) {
    if (ms % 10 == 0) watch.beat();
    EXPECT_FALSE(watch.should_yield(1e-3 * ms)) << ms;
  }
}

}  // namespace
}  // namespace utralab
