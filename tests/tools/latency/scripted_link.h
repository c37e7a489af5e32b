// Traces of a power loop whose every time is known beforehand.
#pragma once

#include "common/base/random.h"
#include "tools/latency/link_trace.h"

namespace utralab {

/// The lead is 1 ms. In every turn the core starts 10 µs after the block's end, receives for 20 µs
/// and transmits for 10 µs, and the radio has the block 5 µs later.
class ScriptedEnd {
 public:
  /// It starts at the Node B's turn `first_turn`, when its own clock reads `clock_s`.
  ScriptedEnd(Role role, std::int64_t first_turn, double clock_s, std::uint64_t seed = 1)
      : trace({role, false, kLeadSamples}),
        first_turn_(first_turn),
        next_turn_(first_turn),
        clock_ns_(1e9 * clock_s),
        seed_(seed) {}

  /// The UE reads the SFN, which tells it nothing of the periods that have passed.
  void start_link() {
    lost_slots_ = next_turn_ / kBlocksPerSlot / kSfnSlots * kSfnSlots;
    add(0, TraceStage::link_started, 0);
  }

  void run_until(std::int64_t slot) {
    for (; next_turn_ < slot * kBlocksPerSlot; ++next_turn_) run_turn();
  }
  void stall_until(std::int64_t slot) { next_turn_ = slot * kBlocksPerSlot; }

  EndTrace finish() {
    trace.finish();
    return std::move(trace);
  }

  static constexpr int kSfnSlots = kSfnPeriodFrames * kSlotsPerFrame;
  EndTrace trace;

 private:
  static constexpr int kLeadSamples = 7680;

  void run_turn() {
    const SampleTime first = (next_turn_ - first_turn_) * kBlockSamples;
    add(0, TraceStage::block_arrived, first - kLeadSamples);
    add(10, TraceStage::receive_started, first - kLeadSamples);
    if (trace.info().role == Role::nodeb) {
      every_slot(12, TraceStage::sir_measured);
      every_slot(0, TraceStage::command_sent);
    } else {
      add(15, TraceStage::downlink_origin,
          lost_slots_ * kSlotSamples - first_turn_ * kBlockSamples);
      every_slot(15, TraceStage::slot_equalised);
      every_slot(15, TraceStage::command_received);
      every_slot(17, TraceStage::power_stepped);
    }
    add(30, TraceStage::transmit_started, first);
    add(40, TraceStage::transmit_finished, first);
    add(45, TraceStage::block_sent, first);
  }

  /// Marks each slot this many turns after the one that makes the slot's first block.
  void every_slot(int turns_later, TraceStage stage) {
    if ((next_turn_ - turns_later) % kBlocksPerSlot != 0) return;
    const std::int64_t slot = (next_turn_ - turns_later) / kBlocksPerSlot;
    const int command = Random(seed_, "command", slot).below(2);
    add(20, stage, slot - lost_slots_, stage == TraceStage::power_stepped ? 3 : command);
  }

  void add(double after_us, TraceStage stage, std::int64_t index, int detail = 0) {
    const double turn_us = samples_to_us((next_turn_ - first_turn_) * kBlockSamples);
    trace.add({std::llround(clock_ns_ + 1e3 * (turn_us + after_us)), stage, index, detail});
  }

  std::int64_t first_turn_;
  std::int64_t next_turn_;
  double clock_ns_;
  std::uint64_t seed_;
  std::int64_t lost_slots_ = 0;
};

}  // namespace utralab
