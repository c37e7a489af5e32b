#include "ue/downlink/bch_receiver.h"

#include <algorithm>

#include "common/phy/transport/system_information.h"

namespace utralab {

BchReceiver::BchReceiver(const CellConfig& cell)
    : precoding_(common_precoding(cell)), power_(cell.power.pccpch) {}

void BchReceiver::reset() {
  symbols_ = {};
  soft_ = {};
}

std::optional<BchBlock> BchReceiver::take(const EqualisedSlot& slot) {
  const int first = slot.slot.in_frame() * kPccpchSymbolsPerSlot;
  for (int port = 0; port < (precoding_.sttd ? 2 : 1); ++port) {
    for (int n = 0; n < kPccpchSymbolsPerSlot; ++n) {
      symbols_[port][first + n] =
          precoding_.weights[port] * channel_.despread(slot.grids[port], n + 1);
    }
  }
  if (slot.slot.in_frame() != kSlotsPerFrame - 1) return std::nullopt;
  finish_frame();
  BchBlock block{.first_frame = Frame::containing(slot.slot.first_chip()) - 1};
  if (!decoder_.decode(soft_, block.bits)) return std::nullopt;
  block.sfn = sfn_of_bch_block(block.bits);
  return block;
}

void BchReceiver::finish_frame() {
  std::copy_n(soft_.begin() + kBchFrameBits, kBchFrameBits, soft_.begin());
  for (int n = 0; n < kPccpchSymbolsPerFrame; ++n) {
    // Without STTD the second port's symbols stay zero.
    const Complex symbol = n < kPccpchSymbolsPerFrame - 1
                               ? sttd_combine(n, symbols_[0][n], symbols_[1][n ^ 1])
                               : symbols_[0][n] + symbols_[1][n];
    write_soft_bits(symbol, kPccpchCode.spreading_factor, power_, &soft_[kBchFrameBits + 2 * n]);
  }
  symbols_ = {};
}

}  // namespace utralab
