#include "common/radio/driver/late_slots.h"

#include <gtest/gtest.h>

namespace utralab {
namespace {

constexpr TxFault underflow_at(SampleTime time) { return {TxFault::Kind::underflow, time}; }
constexpr TxFault late_packet_at(SampleTime time) { return {TxFault::Kind::late_packet, time}; }

TEST(LateSlots, AnOutageRunsFromTheUnderflowToTheLastLatePacket) {
  LateSlotCounter late(1000 * kSlotSamples);
  for (int antenna = 0; antenna < 4; ++antenna) {
    late.add_fault(underflow_at(10 * kSlotSamples + 4096));
    late.add_fault(late_packet_at(13 * kSlotSamples));
    late.add_fault(late_packet_at(14 * kSlotSamples + 4096));
  }
  EXPECT_EQ(late.count(), 5);
  late.add_fault(underflow_at(100 * kSlotSamples));
  EXPECT_EQ(late.count(), 6);
}

TEST(LateSlots, ALateStartCountsFromSampleZero) {
  LateSlotCounter late(1000 * kSlotSamples);
  late.add_fault(late_packet_at(3 * kSlotSamples));
  EXPECT_EQ(late.count(), 4);
}

TEST(LateSlots, AGapAndItsFaultsCountOnceInEitherOrder) {
  for (const int gap_slots : {20, 9000}) {
    LateSlotCounter late(100000 * kSlotSamples);
    late.add_fault(underflow_at(8 * kSlotSamples));
    late.add_fault(late_packet_at(9 * kSlotSamples));
    late.add_gap(10 * kSlotSamples, (10 + gap_slots) * kSlotSamples);
    late.add_fault(underflow_at(8 * kSlotSamples));
    late.add_fault(late_packet_at((10 + gap_slots) * kSlotSamples));
    EXPECT_EQ(late.count(), gap_slots + 3);
  }
}

TEST(LateSlots, SlotsAfterTheRunDoNotCount) {
  LateSlotCounter late(10 * kSlotSamples);
  late.add_gap(8 * kSlotSamples, 20 * kSlotSamples);
  EXPECT_EQ(late.count(), 2);
}

}  // namespace
}  // namespace utralab
