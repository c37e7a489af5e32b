// Slot formats of the dedicated channels: TS 25.211 5.2.1 (uplink) and 5.3.2 (downlink).
#pragma once

#include <array>
#include <cstdint>
#include <optional>

#include "common/base/air_time.h"
#include "common/phy/physical/antenna_ports.h"
#include "common/phy/physical/channel_code.h"

namespace utralab {

/// What one TPC command changes, in either direction.
inline constexpr float kPowerStepDb = 1;

/// Whether to raise a power that no loop controls. The commands go up and down in turn.
constexpr bool idle_power_command(Slot slot) { return slot.index % 2 != 0; }

/// Downlink DPCH, slot formats 10 and 11: SF128 with 8 pilot bits. Positions count symbols.
namespace dpch {

inline constexpr int kSpreadingFactor = 128;
inline constexpr int kTpcSymbol = 3;
inline constexpr int kTfciSymbol = 4;  ///< Format 10 has data there.
inline constexpr int kFirstPilot = 16;
inline constexpr int kFirstPilotChip = kFirstPilot * kSpreadingFactor;
inline constexpr int kPilots = 4;

constexpr bool has_tfci(int slot_format) { return slot_format == 11; }
constexpr bool is_data(int slot_format, int n) {
  return n < kFirstPilot && n != kTpcSymbol && !(n == kTfciSymbol && has_tfci(slot_format));
}
constexpr int data_bits_per_slot(int slot_format) { return has_tfci(slot_format) ? 28 : 30; }

/// Table 12, first bit highest.
inline constexpr std::array<std::uint8_t, kSlotsPerFrame> kPilotBits{
    0b11111110, 0b11001110, 0b11011101, 0b11001100, 0b11101101, 0b11111110, 0b11111100, 0b11101100,
    0b11011110, 0b11111111, 0b11011101, 0b11101111, 0b11101100, 0b11001111, 0b11001111};

inline Complex pilot(int slot_in_frame, int n) {
  const int pair = kPilotBits[slot_in_frame] >> (6 - 2 * n);
  return qpsk_symbol(pair >> 1 & 1, pair & 1);
}

/// The second branch's pilots under STTD and closed loop mode 1, orthogonal to the first's:
/// symbols 1 and 3 are STTD-coded as a pair, and the constant symbols 0 and 2 become A and -A.
inline Complex diversity_pilot(int slot_in_frame, int n) {
  if (n % 2 == 1) return sttd_second_port(n / 2, pilot(slot_in_frame, n ^ 2));
  return n == 0 ? pilot(slot_in_frame, n) : -pilot(slot_in_frame, n);
}

}  // namespace dpch

/// Uplink DPCCH, slot format 2: 5 pilot, 2 TFCI, 1 FBI and 2 TPC bits, on the Q branch.
namespace dpcch {

inline constexpr int kPilots = 5;
inline constexpr int kFbiBit = 7;
inline constexpr int kFirstTpcBit = 8;

/// Table 3, first bit highest.
inline constexpr std::array<std::uint8_t, kSlotsPerFrame> kPilotBits{
    0b11110, 0b00110, 0b01101, 0b00100, 0b10101, 0b11110, 0b11100, 0b10100,
    0b01110, 0b11111, 0b01101, 0b10111, 0b10100, 0b00111, 0b00111};

constexpr Bit pilot(int slot_in_frame, int n) {
  return kPilotBits[slot_in_frame] >> (kPilots - 1 - n) & 1;
}

/// Which of its frame's 30 TFCI bits this symbol carries, if any.
constexpr std::optional<int> tfci_bit(Symbol symbol) {
  const int n = symbol.in_frame() % kSymbolsPerSlot - kPilots;
  if (n != 0 && n != 1) return std::nullopt;
  return symbol.in_frame() / kSymbolsPerSlot * 2 + n;
}

}  // namespace dpcch

/// HS-DPCCH: 10 ACK bits and 20 CQI bits a subframe, on the Q branch.
namespace hsdpcch {

inline constexpr ChannelCode kCode{256, 64};  ///< TS 25.213 table 1D, beside one DPDCH.
inline constexpr int kAckBits = 10;
inline constexpr int kCqiBits = 20;
inline constexpr int kBits = kAckBits + kCqiBits;

}  // namespace hsdpcch

/// One SF256 symbol of each uplink channel, as amplitudes with the UE's maximum as 1.
struct UplinkSymbol {
  float dpcch = 0;
  float hsdpcch = 0;
};

/// What the UE sent in an ACK field. DTX is silence: it saw no HS-SCCH.
enum class HarqFeedback { dtx, ack, nack };

}  // namespace utralab
