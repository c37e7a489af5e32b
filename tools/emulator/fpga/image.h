// What the FPGA image holds: that of fpga_cfg/rfnoc/, a radio, a DUC and a DDC for each of two
// daughterboards, and a stream endpoint for each channel.
#pragma once

#include <cstdint>

#include "tools/emulator/wire/chdr.h"

namespace utralab::emulator {

enum class BlockKind { radio, duc, ddc };

inline constexpr int kDaughterboards = 2;
inline constexpr int kBlockKinds = 3;
inline constexpr int kBlocks = kDaughterboards * kBlockKinds;
/// Of the control crossbar. Port 0 is client zero, and port 1 the first endpoint.
inline constexpr int kFirstBlockPort = 2;

constexpr BlockKind kind_of_block(int block) { return BlockKind{block % kBlockKinds}; }
constexpr int slot_of_block(int block) { return block / kBlockKinds; }

struct Image {
  int channels;  ///< 4 for an N310, and 2 for an N320.

  bool is_n310() const { return channels == 4; }
  int ports() const { return channels / kDaughterboards; }  ///< Of each block.

  /// The registers from which the host learns all this (client_zero.cpp, UHD 4.3).
  std::uint32_t read_client_zero(std::uint32_t address) const;
};

}  // namespace utralab::emulator
