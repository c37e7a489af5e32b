// The CPICH (TS 25.211 5.3.3.1, TR 25.869 5.3.1) and the P-CCPCH (TS 25.211 5.3.3.3).
#pragma once

#include <cmath>

#include "common/base/air_time.h"
#include "common/phy/link_config.h"
#include "common/phy/physical/antenna_ports.h"
#include "common/phy/physical/channel_code.h"

namespace utralab {

inline constexpr ChannelCode kCpichCode{256, 0};
inline constexpr ChannelCode kPccpchCode{256, 1};

/// A, scaled to unit power.
inline constexpr Complex kPilotSymbol{kHalfPowerAmplitude, kHalfPowerAmplitude};

/// Even ports send A in every symbol. Odd ports send A, -A, -A, A, starting anew in each frame.
constexpr float pilot_sign(int port, int symbol_in_frame) {
  return port % 2 == 1 && (symbol_in_frame + 1) % 4 >= 2 ? -1.0F : 1.0F;
}

constexpr ChannelCode pilot_code(const CellConfig& cell, int port) {
  return port < 2 ? kCpichCode : ChannelCode{256, cell.pilot_code};
}

/// The ports share the pilot power, with g² times as much on the first two as on the others.
inline float pilot_amplitude(const CellConfig& cell, int port) {
  if (cell.antennas < 4) return std::sqrt(cell.power.cpich / static_cast<float>(cell.antennas));
  const float g = cell.pilot_gain;
  return std::sqrt(cell.power.cpich / 2 / (g * g + 1)) * (port < 2 ? g : 1);
}

/// For the P-CCPCH and OCNS.
inline Precoding common_precoding(const CellConfig& cell) {
  return cell.antennas > 1 ? kSttd : Precoding{};
}

/// The P-CCPCH leaves the first symbol of each slot to the SCH. With STTD the frame's symbols pair
/// up across slots, and the last, which has no partner, goes unchanged on both ports.
inline constexpr int kPccpchSymbolsPerSlot = kSymbolsPerSlot - 1;
inline constexpr int kPccpchSymbolsPerFrame = kPccpchSymbolsPerSlot * kSlotsPerFrame;

}  // namespace utralab
