#include "nodeb/downlink/hsdsch_coder.h"

#include "common/phy/mac/mac_ehs.h"
#include "common/phy/physical/antenna_ports.h"

namespace utralab {

HsdschCoder::HsdschCoder(const HsdschSetup& setup, PayloadSource& payload)
    : soft_buffer_bits_(setup.soft_buffer_bits),
      payload_(payload),
      blocks_(setup.harq_processes, std::vector<Bit>(kMaxBlockBits)),
      channel_bits_(kMaxChannelBits),
      symbols_(1, kMaxHspdschCodes * kHspdschSymbols) {}

void HsdschCoder::code_block(const BlockGrant& grant, Signal grid) {
  const HsdschFormat& format = grant.format;
  const auto block = std::span(blocks_[grant.harq_process]).first(format.block_bits);
  const auto bits = std::span(channel_bits_).first(format.channel_bits());
  encoder_.encode(format, soft_buffer_bits_, block, bits);
  const Signal symbols = symbols_[0].slice(0, format.symbols());
  modulate(format.modulation, bits, symbols);

  grid.clear();
  for (int n = 0; n < kHspdschSymbols; ++n) {
    for (int code = 0; code < format.codes; ++code) {
      grid.set(n * kGridCodes + format.first_code + code, symbols[code * kHspdschSymbols + n]);
    }
  }
}

void HsdschCoder::run(EncodingJob& job) {
  // The payload goes into the blocks in the order of their TSNs.
  const Grant& grant = job.grant;
  const bool secondary_first =
      grant.secondary && (grant.secondary->tsn + 1) % kTsnModulus == grant.tsn;
  for (int n = 0; n < grant.blocks(); ++n) {
    const BlockGrant& block = grant.block(secondary_first ? 1 - n : n);
    if (!block.is_new_block) continue;
    payload_.fill(block.tsn, std::span(blocks_[block.harq_process]).first(block.format.block_bits));
  }
  for (int n = 0; n < grant.blocks(); ++n) code_block(grant.block(n), job.grids[n]);
  if (!job.sttd) return;
  const ConstSignal grid = job.grids[0];
  const Signal coded = job.grids[1];
  for (int n = 0; n < kHspdschSymbols; ++n) {
    for (int code = 0; code < kGridCodes; ++code) {
      coded.set(n * kGridCodes + code, sttd_second_port(n, grid[(n ^ 1) * kGridCodes + code]));
    }
  }
}

}  // namespace utralab
