#include "nodeb/downlink/hsdsch_transmitter.h"

#include <cmath>

#include "common/phy/physical/link_timing.h"

namespace utralab {
namespace {

constexpr int kEncodingJobs = 4;

}  // namespace

HsdschTransmitter::HsdschTransmitter(const SharedChannelParts& parts)
    : trace_(parts.trace),
      status_(parts.status),
      setup_(parts.config),
      codes_(parts.codes),
      power_(parts.config.cell.power),
      dpch_(parts.dpch),
      coder_(setup_, parts.payload),
      jobs_(parts.worker, kEncodingJobs, [this](EncodingJob& job) { run_job(job); }),
      hsscch_channel_(codes_.hsscch[0]) {}

void HsdschTransmitter::run_job(EncodingJob& job) {
  trace_.mark(TraceStage::job_started, job.subframe.index);
  coder_.run(job);
  trace_.mark(TraceStage::job_finished, job.subframe.index);
}

void HsdschTransmitter::send(Subframe subframe, const Grant& grant) {
  EncodingJob& job = *jobs_.prepare();
  job.subframe = subframe;
  job.grant = grant;
  job.sttd = !setup_.mimo && dpch_.may_use_sttd();
  trace_.mark(TraceStage::job_submitted, subframe.index);
  jobs_.submit();

  std::array<Bit, kHsscchBits> bits{};
  encode_hsscch(grant.message(), setup_.address(grant.hsscch), bits);
  for (std::size_t n = 0; n < hsscch_symbols_.size(); ++n) {
    hsscch_symbols_[n] = qpsk_symbol(bits[2 * n], bits[2 * n + 1]);
  }
  hsscch_channel_ = GridChannel(codes_.hsscch[grant.hsscch]);
  hsscch_subframe_ = subframe;
}

void HsdschTransmitter::add(DownlinkGrid& grid) {
  if (grid.chip_in_slot() == 0) {
    precoding_ = dpch_.precoding();
    if (setup_.mimo) branches_ = dpch_.mimo_branches();
  }
  const ChipTime chip = grid.block.first_chip() - kHspdschOffsetSlots * kSlotChips;
  const Subframe subframe = Subframe::containing(chip);
  if (chip == subframe.first_chip()) start_hspdsch(subframe);
  if (on_air_ != nullptr && on_air_->subframe == subframe) {
    add_hspdsch(grid, static_cast<int>(chip - subframe.first_chip()));
  }
  if (hsscch_subframe_ == Subframe::containing(grid.block.first_chip())) add_hsscch(grid);
}

void HsdschTransmitter::start_hspdsch(Subframe subframe) {
  on_air_ = nullptr;
  while (jobs_.oldest() != nullptr && jobs_.oldest()->subframe < subframe &&
         jobs_.oldest_is_done()) {
    jobs_.release();
  }
  if (hsscch_subframe_ != subframe) return;
  if (jobs_.oldest()->subframe == subframe && jobs_.oldest_is_done()) {
    on_air_ = jobs_.oldest();
  } else {
    // The HS-PDSCH stays silent, and the UE will ask for the block again.
    ++status_.late_coding_jobs;
    trace_.mark(TraceStage::job_late, subframe.index);
  }
}

void HsdschTransmitter::add_hspdsch(DownlinkGrid& grid, int chip_in_subframe) const {
  const Grant& grant = on_air_->grant;
  const HsdschFormat& format = grant.format;
  const float power = power_.hspdsch * grant.power_share;
  const float amplitude = std::sqrt(power / static_cast<float>(format.codes * grant.blocks()));
  const ConstSignals symbols = on_air_->grids.view().slice(chip_in_subframe, kBlockChips);
  const BeamsOfTwo beams =
      setup_.mimo ? precoded_beams(branches_, grant.precoder) : BeamsOfTwo{precoding_.weights};
  const bool sttd = precoding_.sttd && !setup_.mimo;
  for (int port = 0; port < grid.ports.channels; ++port) {
    for (int n = 0; n < grant.blocks(); ++n) {
      grid.add_scaled(port, symbols[sttd && port == 1 ? 1 : n], amplitude * beams[n][port]);
    }
  }
  grid.used_power += power;
  if (format.first_code + format.codes == codes_.first_hs_code + codes_.hs_codes) {
    grid.last_hs_code_used = true;
  }
}

void HsdschTransmitter::add_hsscch(DownlinkGrid& grid) const {
  const int spreading_factor = hsscch_channel_.spreading_factor();
  const int first = floor_mod(grid.block.first_chip(), kSubframeChips) / spreading_factor;
  grid.add(hsscch_channel_,
           std::span(hsscch_symbols_).subspan(first, kBlockChips / spreading_factor), power_.hsscch,
           dpch_.scheme().hsscch_precoding());
}

}  // namespace utralab
