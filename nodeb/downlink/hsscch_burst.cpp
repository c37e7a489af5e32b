#include "nodeb/downlink/hsscch_burst.h"

namespace utralab {

HsscchBurst::HsscchBurst(Slot first_slot, ChannelCode code, const HsscchMessage& message,
                         const HsscchAddress& address)
    : first_slot_(first_slot), channel_(code) {
  std::array<Bit, kHsscchBits> bits{};
  encode_hsscch(message, address, bits);
  for (std::size_t n = 0; n < symbols_.size(); ++n) {
    symbols_[n] = qpsk_symbol(bits[2 * n], bits[2 * n + 1]);
  }
}

void HsscchBurst::add(DownlinkGrid& grid, float power, const Precoding& precoding) const {
  const ChipTime chip = grid.block.first_chip() - first_slot_.first_chip();
  if (chip < 0 || chip >= kSubframeChips) return;
  const int factor = channel_.spreading_factor();
  grid.add(channel_, std::span(symbols_).subspan(chip / factor, kBlockChips / factor), power,
           precoding);
}

}  // namespace utralab
