// When each channel starts (TS 25.211 clause 7), and the loop delays that a transmit lead allows.
#pragma once

#include "common/base/air_time.h"
#include "common/phy/physical/dedicated_channels.h"

namespace utralab {

/// The uplink frame follows the downlink frame, as the UE receives it, by this much. Uplink slots
/// and symbols are counted from their own frame's start.
inline constexpr int kUplinkOffsetChips = 1024;

/// A subframe's HS-PDSCH starts two slots after its HS-SCCH.
inline constexpr int kHspdschOffsetSlots = 2;

/// Its HS-DPCCH starts 7.5 slots after the HS-PDSCH ends.
inline constexpr int kHsdpcchOffsetSymbols =
    (kHspdschOffsetSlots * kSlotChips + kSubframeChips + 15 * kSlotChips / 2 - kUplinkOffsetChips) /
    kSymbolChips;

/// A bit of the HS-DPCCH, and the downlink subframe that its ACK field answers.
struct HsdpcchPosition {
  Subframe subframe;
  int bit;
};
constexpr HsdpcchPosition hsdpcch_position(Symbol uplink_symbol) {
  const std::int64_t bits = uplink_symbol.index - kHsdpcchOffsetSymbols;
  return {{floor_div(bits, hsdpcch::kBits)}, floor_mod(bits, hsdpcch::kBits)};
}

/// From a symbol's nominal end until a receiver has all of it: filters, round trip and echoes.
inline constexpr int kReceiveMarginChips = 256;

/// The UE smooths its channel estimates over this much of the next slot.
inline constexpr int kEstimateLookaheadChips = 2 * kBlockChips;

/// The longest lead that leaves the UE time to decode a block before its ACK is due.
inline constexpr int kLongestLeadSamples = 6 * kSlotSamples;

/// The longest lead at which an FBI bit of uplink slot j reaches the pilots of downlink slot
/// j + delay_slots.
constexpr int longest_lead_samples(int delay_slots) {
  constexpr int kFbiEndChips = kUplinkOffsetChips + (dpcch::kFbiBit + 1) * kSymbolChips;
  return kSamplesPerChip *
         (delay_slots * kSlotChips + dpch::kFirstPilotChip - kFbiEndChips - kReceiveMarginChips);
}

constexpr int least_delay_slots(int lead_samples) {
  int slots = 1;
  while (longest_lead_samples(slots) < lead_samples) ++slots;
  return slots;
}

/// A TPC command in uplink slot j changes the DPCH's power from the pilots of slot j + this. It
/// ends two bits after the FBI bit.
constexpr int downlink_power_delay_slots(int lead_samples) {
  return least_delay_slots(lead_samples + 2 * kSymbolChips * kSamplesPerChip);
}

/// A TPC command in downlink slot j changes the UE's power from uplink slot j + this.
constexpr int uplink_power_delay_slots(int lead_samples) {
  const int chips = kSlotChips + kEstimateLookaheadChips + kReceiveMarginChips +
                    lead_samples / kSamplesPerChip + kBlockChips - kUplinkOffsetChips;
  return (chips + kSlotChips - 1) / kSlotChips;
}

}  // namespace utralab
