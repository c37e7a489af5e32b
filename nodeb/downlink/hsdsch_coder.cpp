#include "nodeb/downlink/hsdsch_coder.h"

#include "common/phy/physical/antenna_ports.h"

namespace utralab {

HsdschCoder::HsdschCoder(const HsdschSetup& setup, PayloadSource& payload)
    : soft_buffer_bits_(setup.soft_buffer_bits),
      payload_(payload),
      blocks_(setup.harq_processes, std::vector<Bit>(kMaxBlockBits)),
      channel_bits_(kMaxChannelBits),
      symbols_(1, kMaxHsPdschCodes * kHsPdschSymbols) {}

void HsdschCoder::run(EncodingJob& job) {
  const HsdschFormat& format = job.grant.format;
  const auto block = std::span(blocks_[job.grant.harq_process]).first(format.block_bits);
  if (job.grant.is_new_block) payload_.fill(job.grant.tsn, block);
  const auto bits = std::span(channel_bits_).first(format.channel_bits());
  encoder_.encode(format, soft_buffer_bits_, block, bits);
  const Signal symbols = symbols_[0].slice(0, format.symbols());
  modulate(format.modulation, bits, symbols);

  const Signal grid = job.grids[0];
  grid.clear();
  for (int n = 0; n < kHsPdschSymbols; ++n) {
    for (int code = 0; code < format.codes; ++code) {
      grid.set(n * kGridCodes + format.first_code + code, symbols[code * kHsPdschSymbols + n]);
    }
  }
  if (!job.sttd) return;
  const Signal coded = job.grids[1];
  for (int n = 0; n < kHsPdschSymbols; ++n) {
    for (int code = 0; code < kGridCodes; ++code) {
      coded.set(n * kGridCodes + code, sttd_second_port(n, grid[(n ^ 1) * kGridCodes + code]));
    }
  }
}

}  // namespace utralab
