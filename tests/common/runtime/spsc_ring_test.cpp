#include "common/runtime/spsc_ring.h"

#include <gtest/gtest.h>

#include <array>
#include <thread>

namespace utralab {
namespace {

TEST(SpscRing, HoldsExactlyItsCapacity) {
  SpscRing<int> ring(3);
  EXPECT_EQ(ring.try_front(), nullptr);
  for (int i = 0; i < 3; ++i) {
    *ring.try_prepare() = i;
    ring.push();
  }
  EXPECT_EQ(ring.try_prepare(), nullptr);
  EXPECT_EQ(*ring.try_front(), 0);
  ring.pop();
  EXPECT_NE(ring.try_prepare(), nullptr);
  EXPECT_EQ(ring.size(), 2);
}

TEST(SpscRing, DeliversWholeSlotsInOrderAndDrainsAfterClose) {
  constexpr int kCount = 20000;
  for (const int wake_at : {1, 5}) {
    SpscRing<std::array<int, 16>> ring(5);
    const std::jthread producer([&] {
      for (int i = 0; i < kCount + 1; ++i) {
        ring.wait_prepare()->fill(i);
        ring.push(wake_at);
      }
      ring.close();
    });
    int received = 0;
    while (const auto* slot = ring.wait_front()) {
      EXPECT_EQ(slot->front(), received);
      EXPECT_EQ(slot->back(), received++);
      ring.pop();
    }
    EXPECT_EQ(received, kCount + 1);
  }
}

TEST(SpscRing, CloseReleasesAWaitingProducer) {
  SpscRing<int> ring(1);
  ring.push();
  const std::jthread producer([&] { EXPECT_EQ(ring.wait_prepare(), nullptr); });
  ring.close();
}

}  // namespace
}  // namespace utralab
