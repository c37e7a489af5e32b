#include "nodeb/downlink/ocns.h"

#include <cmath>
#include <vector>

#include "common/base/random.h"

namespace utralab {
namespace {

constexpr int kRowsPerBlock = kBlockChips / kGridCodes;

// Prime to the 75 blocks of a frame, so that the symbols meet the scrambling code anew for 1 s.
constexpr int kLoopBlocks = 101;

}  // namespace

Ocns::Ocns(std::span<const ChannelCode> codes, const Precoding& precoding, std::uint64_t seed)
    : column_(GridChannel(codes.front()).column()),
      symbols_(precoding.sttd ? 2 : 1, kLoopBlocks * kRowsPerBlock) {
  Random random(seed, "ocns");
  SignalBuffer ports(symbols_.channels(), kLoopBlocks * kBlockChips);
  DownlinkGrid grid{{}, ports.view()};
  for (const ChannelCode code : codes) {
    std::vector<Complex> symbols(ports.size() / code.spreading_factor);
    for (Complex& symbol : symbols) {
      const std::uint64_t bits = random.next();
      symbol = qpsk_symbol(bits & 1, bits >> 1 & 1);
    }
    grid.add(GridChannel(code), symbols, 1 / static_cast<float>(codes.size()), precoding);
  }
  for (int port = 0; port < ports.channels(); ++port) {
    for (int row = 0; row < symbols_.size(); ++row) {
      symbols_[port].set(row, ports[port][row * kGridCodes + column_]);
    }
  }
}

void Ocns::fill(DownlinkGrid& grid) const {
  if (grid.used_power >= 1) return;
  const float amplitude = std::sqrt(1 - grid.used_power);
  const int first = floor_mod(grid.block.index, kLoopBlocks) * kRowsPerBlock;
  for (int port = 0; port < symbols_.channels(); ++port) {
    const ConstSignal symbols = symbols_[port].slice(first, kRowsPerBlock);
    const Signal out = grid.ports[port];
    for (int row = 0; row < kRowsPerBlock; ++row)
      out.add(row * kGridCodes + column_, amplitude * symbols[row]);
  }
  grid.used_power = 1;
}

}  // namespace utralab
