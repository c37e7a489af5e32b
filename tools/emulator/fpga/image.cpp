#include "tools/emulator/fpga/image.h"

#include <array>

namespace utralab::emulator {
namespace {

constexpr std::uint32_t kSlotBytes = 64;
constexpr std::uint32_t kEdgeList = 0x10000;
constexpr int kEdgesOfChannel = 4;

/// Slot 0 is client zero's own. The endpoints follow, and then the blocks.
std::uint32_t edge(const Image& image, int number) {
  const int channel = number / kEdgesOfChannel;
  const auto block = [&](BlockKind kind) {
    const int slot =
        1 + image.channels + channel / image.ports() * kBlockKinds + static_cast<int>(kind);
    return slot << 6 | channel % image.ports();
  };
  const int endpoint = (1 + channel) << 6;
  const std::array<int, kEdgesOfChannel + 1> path{
      endpoint, block(BlockKind::duc), block(BlockKind::radio), block(BlockKind::ddc), endpoint};
  return path[number % kEdgesOfChannel] << 16 | path[number % kEdgesOfChannel + 1];
}

std::uint32_t block_register(const Image& image, int block, std::uint32_t word) {
  constexpr std::array<std::uint32_t, kBlockKinds> kNocIds{0x12AD1000, 0xD0C00000, 0xDDC00000};
  constexpr std::uint32_t kFlushDone = 2;
  const int log2_command_words = kind_of_block(block) == BlockKind::radio ? 9 : 6;
  if (word == 0) return log2_command_words << 18 | image.ports() << 12 | image.ports() << 6 | 1;
  if (word == 1) return kNocIds[block % kBlockKinds];
  return word == 2 ? kLog2MaxPacketWords << 2 | kFlushDone : 0;
}

}  // namespace

std::uint32_t Image::read_client_zero(std::uint32_t address) const {
  const std::uint32_t edges = kEdgesOfChannel * channels;
  if (address >= kEdgeList) {
    const std::uint32_t entry = (address - kEdgeList) / 4;
    return entry == 0 ? edges : entry <= edges ? edge(*this, static_cast<int>(entry) - 1) : 0;
  }
  const int block = static_cast<int>(address / kSlotBytes) - 1 - channels;
  if (block >= 0 && block < kBlocks) return block_register(*this, block, address % kSlotBytes / 4);

  constexpr std::uint32_t kCrossbarAndOneTransport = 1U << 31 | 1U << 20;
  constexpr std::uint32_t kControlEndpoints = 1;
  const std::array<std::uint32_t, 5> own{kRfnocVersion,
                                         kCrossbarAndOneTransport | kBlocks << 10 | channels, edges,
                                         (is_n310() ? 0x1300U : 0x1320U) << 16, kControlEndpoints};
  return address / 4 < own.size() ? own[address / 4] : 0;
}

}  // namespace utralab::emulator
