#include "common/runtime/crew.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <array>
#include <thread>

namespace utralab {
namespace {

TEST(Crew, DoesEachItemOnceWhetherOrNotItsHelpersRun) {
  for (const int running : {0, 1, 3}) {
    Crew crew(3);
    std::vector<std::jthread> threads(running);
    for (int n = 0; n < running; ++n) threads[n] = std::jthread([&, n] { crew.serve(n); });
    std::array<int, 7> counts{};
    for (int round = 1; round <= 2000; ++round) {
      crew.share(7, [&](int item, int /*lane*/) { ++counts[item]; });
      EXPECT_EQ(std::ranges::count(counts, round), 7);
    }
    crew.stop();
  }
}

TEST(Crew, RunsTwoItemsAtOnceInDifferentLanes) {
  Crew crew(1);
  const std::jthread helper([&] { crew.serve(0); });
  std::atomic<int> lanes = 0;
  crew.share(2, [&](int /*item*/, int lane) {
    lanes |= 1 << lane;
    while (lanes != 3) std::this_thread::yield();
  });
  crew.stop();
  EXPECT_EQ(lanes, 3);
}

}  // namespace
}  // namespace utralab
