#include "common/feedback/cell_selection.h"

#include <gtest/gtest.h>

namespace utralab {
namespace {

TEST(CellSelection, BothEndsSwitchInOneSlotDespiteAMisreadBit) {
  constexpr int kDelaySlots = 2;
  CellChooser ue(kDelaySlots);
  CellSelector nodeb(kDelaySlots);
  for (Slot slot; slot.index < 60; ++slot) {
    // The second cell is barely the better from slot 10, and clearly from slot 20.
    ue.measure({1, slot.index < 10 ? 0.5F : slot.index < 20 ? 1.1F : 2});
    const float level = bit_level(ue.next_bit(slot));
    nodeb.take_bit(slot, slot.index % 3 == 1 ? -level : level);
    // The word of slots 21 to 23 reaches the pilots of slot 25.
    const int expected = slot.index > 25 ? 1 : 0;
    EXPECT_EQ(nodeb.serving_cell(slot), expected) << slot.index;
    EXPECT_EQ(ue.serving_cell(slot), expected) << slot.index;
  }
}

}  // namespace
}  // namespace utralab
