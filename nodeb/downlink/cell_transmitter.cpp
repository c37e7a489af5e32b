#include "nodeb/downlink/cell_transmitter.h"

#include <cmath>

#include "common/base/units.h"
#include "common/dsp/kernels.h"
#include "common/phy/transport/system_information.h"

namespace utralab {
namespace {

constexpr int kSymbolsPerBlock = kBlockChips / kSymbolChips;

}  // namespace

CellTransmitter::CellTransmitter(const CellConfig& cell, const CodePlan& codes, std::uint64_t seed)
    : cell_(cell),
      common_precoding_(common_precoding(cell)),
      ocns_(codes.ocns, common_precoding_, seed),
      spare_ocns_({&codes.spare, 1}, common_precoding_, seed),
      scrambling_(cell.scrambling_code),
      grid_(cell.antennas, kBlockChips),
      port_chips_(cell.antennas, kBlockChips),
      antenna_chips_(cell.antennas, 2 * kPulseReachChips, kBlockChips),
      shaper_(kBlockChips) {
  for (int port = 0; port < cell.antennas; ++port) {
    pilot_channels_.emplace_back(pilot_code(cell, port));
  }
}

DownlinkGrid CellTransmitter::begin(Block block) {
  grid_.view().clear();
  return {block, grid_.view()};
}

void CellTransmitter::finish(DownlinkGrid& grid, Signals samples) {
  const ChipTime first_chip = grid.block.first_chip();
  if (antenna_chips_.end() != first_chip) antenna_chips_.restart(first_chip);
  finish_chips(grid, antenna_chips_.append(kBlockChips));
  shaper_.shape(antenna_chips_, static_cast<double>(first_chip - kDelayChips), samples);
}

void CellTransmitter::finish_chips(DownlinkGrid& grid, Signals chips) {
  add_pilots(grid);
  add_broadcast(grid);
  if (cell_.ocns) (grid.last_hs_code_used ? spare_ocns_ : ocns_).fill(grid);
  const ConstSignal scrambling = scrambling_.chips().slice(grid.block.chip_in_frame(), kBlockChips);
  for (int port = 0; port < cell_.antennas; ++port) {
    spread(grid.ports[port], scrambling, port_chips_[port]);
  }
  if (grid.chip_in_slot() == 0) add_sync(grid.slot(), port_chips_.view());
  // Each branch has its own antennas: one, or a pair that it shares with the port two above.
  const int branches = std::min(cell_.antennas, 2);
  const int width = cell_.antennas / branches;
  for (int branch = 0; branch < branches; ++branch) {
    std::array<ConstSignal, 2> ports;
    std::array<Complex, 4> weights{kFullPowerRms};
    for (int i = 0; i < width; ++i) ports[i] = port_chips_[branch + 2 * i];
    for (int i = 0; i < 4 && width == 2; ++i) {
      weights[i] = kFullPowerRms * kPortToAntenna[branch + i / 2 * 2][2 * branch + i % 2];
      if (i % 2 == 1) weights[i] *= branch == 0 ? grid.pair_phase : std::conj(grid.pair_phase);
    }
    mix(std::span(ports).first(width), weights, chips.select(branch * width, width));
  }
}

void CellTransmitter::add_pilots(DownlinkGrid& grid) const {
  const int first = grid.block.chip_in_frame() / kSymbolChips;
  for (int port = 0; port < cell_.antennas; ++port) {
    const Complex pilot = pilot_amplitude(cell_, port) * kPilotSymbol;
    for (int n = 0; n < kSymbolsPerBlock; ++n) {
      pilot_channels_[port].add(grid.ports[port], n, pilot_sign(port, first + n) * pilot);
    }
  }
  grid.used_power += cell_.power.cpich;
}

void CellTransmitter::add_broadcast(DownlinkGrid& grid) {
  const Frame frame = Frame::containing(grid.block.first_chip());
  if (const std::int64_t tti = frame.index / 2; coded_tti_ != tti) {
    std::array<Bit, kBchBlockBits> block{};
    write_bch_block(frame.sfn() - frame.sfn() % 2, block);
    encode_bch(block, bch_bits_);
    coded_tti_ = tti;
  }
  const Bit* bits = &bch_bits_[frame.sfn() % 2 * kBchFrameBits];
  const auto symbol = [&](int n) {
    return std::sqrt(cell_.power.pccpch) * qpsk_symbol(bits[2 * n], bits[2 * n + 1]);
  };
  for (int i = 0; i < kSymbolsPerBlock; ++i) {
    const int in_slot = grid.chip_in_slot() / kSymbolChips + i;
    if (in_slot == 0) continue;
    const int n = grid.slot().in_frame() * kPccpchSymbolsPerSlot + in_slot - 1;
    pccpch_.add(grid.ports[0], i, common_precoding_.weights[0] * symbol(n));
    if (!common_precoding_.sttd) continue;
    const bool paired = n < kPccpchSymbolsPerFrame - 1;
    const Complex second = paired ? sttd_second_port(n, symbol(n ^ 1)) : symbol(n);
    pccpch_.add(grid.ports[1], i, common_precoding_.weights[1] * second);
  }
  grid.used_power += cell_.power.pccpch;
}

void CellTransmitter::add_sync(Slot slot, Signals ports) const {
  // The sign tells whether the P-CCPCH uses STTD (TS 25.211 5.3.3.5).
  const bool diversity = common_precoding_.sttd;
  const float amplitude = (diversity ? 1.0F : -1.0F) * std::sqrt(cell_.power.pccpch / 2);
  const ConstSignal primary = sync_codes_.primary();
  const ConstSignal secondary =
      sync_codes_.secondary(cell_.scrambling_code / kCodesPerGroup, slot.in_frame());
  const Signal chips = ports[sync_port(diversity, slot.in_frame())];
  for (int i = 0; i < kSyncChips; ++i) chips.add(i, amplitude * (primary[i] + secondary[i]));
}

}  // namespace utralab
