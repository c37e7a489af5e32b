#include "common/radio/driver/late_slots.h"

#include <algorithm>

namespace utralab {
namespace {

/// A report that is older than this can only repeat a gap that has been counted.
constexpr int kRememberedSlots = 2048;

}  // namespace

LateSlotCounter::LateSlotCounter(SampleTime end) : end_(end), counted_(kRememberedSlots, -1) {}

void LateSlotCounter::add_fault(TxFault fault) {
  if (fault.kind != TxFault::Kind::late_packet) {
    add_gap(fault.time, fault.time + 1);
    outage_reported_until_ = std::max(outage_reported_until_, fault.time);
  } else {
    add_gap(std::min(outage_reported_until_, fault.time), fault.time + kBlockSamples);
    outage_reported_until_ = std::max(outage_reported_until_, fault.time);
  }
}

void LateSlotCounter::add_gap(SampleTime first, SampleTime end) {
  first = std::max({first, SampleTime{0}, (newest_slot_ - kRememberedSlots + 1) * kSlotSamples});
  end = std::min(end, end_);
  if (first >= end) return;
  for (std::int64_t slot = first / kSlotSamples; slot * kSlotSamples < end; ++slot) {
    std::int64_t& remembered = counted_[slot % kRememberedSlots];
    if (remembered != slot) ++count_;
    remembered = slot;
    newest_slot_ = std::max(newest_slot_, slot);
  }
}

}  // namespace utralab
