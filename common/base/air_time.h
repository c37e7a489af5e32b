// The UMTS FDD time grid (TS 25.211 clause 5), and counts of its periods.
#pragma once

#include <compare>
#include <cstdint>

namespace utralab {

inline constexpr double kChipRateHz = 3.84e6;
inline constexpr int kSamplesPerChip = 2;
inline constexpr double kSampleRateHz = kChipRateHz * kSamplesPerChip;

inline constexpr int kSymbolChips = 256;  ///< One symbol of the CPICH or the uplink DPCCH.
inline constexpr int kBlockChips = 512;   ///< What the radio and the cores exchange at a time.
inline constexpr int kSlotChips = 2560;
inline constexpr int kSubframeChips = 3 * kSlotChips;
inline constexpr int kFrameChips = 15 * kSlotChips;

inline constexpr int kBlockSamples = kBlockChips * kSamplesPerChip;
inline constexpr int kSlotSamples = kSlotChips * kSamplesPerChip;
inline constexpr int kFrameSamples = kFrameChips * kSamplesPerChip;

inline constexpr int kSymbolsPerSlot = kSlotChips / kSymbolChips;
inline constexpr int kBlocksPerSlot = kSlotChips / kBlockChips;
inline constexpr int kSlotsPerSubframe = kSubframeChips / kSlotChips;
inline constexpr int kSlotsPerFrame = kFrameChips / kSlotChips;
inline constexpr int kSfnPeriodFrames = 4096;

using SampleTime = std::int64_t;  ///< Samples since a stream began.
using ChipTime = std::int64_t;    ///< Chips since a frame boundary with SFN 0. It never wraps.

/// Division and remainder that round toward minus infinity. `divisor` is positive.
constexpr std::int64_t floor_div(std::int64_t value, std::int64_t divisor) {
  return value / divisor - (value % divisor < 0 ? 1 : 0);
}
constexpr int floor_mod(std::int64_t value, int divisor) {
  return static_cast<int>(value - floor_div(value, divisor) * divisor);
}

/// The n-th period of `Chips` chips. The count never wraps, so it compares across SFN wrap.
template <int Chips>
struct Period {
  std::int64_t index = 0;

  static constexpr Period containing(ChipTime chip) { return {floor_div(chip, Chips)}; }
  constexpr ChipTime first_chip() const { return index * Chips; }
  constexpr ChipTime end_chip() const { return (index + 1) * Chips; }
  constexpr int in_frame() const { return floor_mod(index, kFrameChips / Chips); }
  constexpr int chip_in_frame() const { return in_frame() * Chips; }
  constexpr int sfn() const {
    return floor_mod(floor_div(index, kFrameChips / Chips), kSfnPeriodFrames);
  }

  constexpr Period operator+(std::int64_t periods) const { return {index + periods}; }
  constexpr Period operator-(std::int64_t periods) const { return {index - periods}; }
  constexpr std::int64_t operator-(Period other) const { return index - other.index; }
  constexpr Period& operator++() {
    ++index;
    return *this;
  }
  constexpr std::strong_ordering operator<=>(const Period& other) const {
    return index <=> other.index;
  }
  constexpr bool operator==(const Period&) const = default;
};

using Symbol = Period<kSymbolChips>;
using Block = Period<kBlockChips>;
using Slot = Period<kSlotChips>;
using Subframe = Period<kSubframeChips>;
using Frame = Period<kFrameChips>;

}  // namespace utralab
