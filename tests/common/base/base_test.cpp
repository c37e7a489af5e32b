#include <gtest/gtest.h>

#include <array>

#include "common/base/air_time.h"
#include "common/base/bits.h"
#include "common/base/error.h"
#include "common/base/instruction_set.h"
#include "common/base/random.h"

namespace utralab {
namespace {

TEST(AirTime, CountsRunThroughSfnWrapAndBelowZero) {
  const Slot last{kSfnPeriodFrames * kSlotsPerFrame - 1};
  EXPECT_EQ(last.sfn(), 4095);
  EXPECT_EQ(last.in_frame(), 14);
  EXPECT_EQ((last + 1).sfn(), 0);
  EXPECT_TRUE(last < last + 1);
  EXPECT_EQ(Slot::containing(-1).in_frame(), 14);
  EXPECT_EQ(Slot::containing(-1).sfn(), 4095);
}

TEST(Bits, FieldsGoHighestBitFirst) {
  std::array<Bit, 4> bits{};
  write_field(bits, 0b1101);
  EXPECT_EQ(bits, (std::array<Bit, 4>{1, 1, 0, 1}));
  EXPECT_EQ(read_field(bits), 0b1101U);
}

TEST(Random, StreamsRepeatAndDiffer) {
  EXPECT_EQ(Random(1, "a").next(), Random(1, "a").next());
  EXPECT_NE(Random(1, "a").next(), Random(1, "b").next());
  EXPECT_NE(Random(1, "a").next(), Random(2, "a").next());
  EXPECT_NE(Random(1, "a", 0).next(), Random(1, "a", 1).next());
}

TEST(Random, ComplexNormalHasUnitPower) {
  Random random(3);
  double power = 0;
  for (int i = 0; i < 100000; ++i) power += power_of(random.complex_normal());
  EXPECT_NEAR(power / 100000, 1, 0.01);
}

TEST(InstructionSet, AnUnknownNameIsRefused) {
  EXPECT_EQ(instruction_sets().back(), "portable");
  EXPECT_THROW(use_instruction_set("mmx"), InputError);
}

}  // namespace
}  // namespace utralab
