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
      jobs_(parts.worker, kEncodingJobs, [this](EncodingJob& job) { run_job(job); }) {}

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

  hsscch_.emplace(Slot::containing(subframe.first_chip()), codes_.hsscch[grant.hsscch],
                  grant.message(), setup_.address(grant.hsscch));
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
  if (hsscch_) hsscch_->add(grid, power_.hsscch, dpch_.scheme().hsscch_precoding());
}

void HsdschTransmitter::start_hspdsch(Subframe subframe) {
  on_air_ = nullptr;
  while (jobs_.oldest() != nullptr && jobs_.oldest()->subframe < subframe &&
         jobs_.oldest_is_done()) {
    jobs_.release();
  }
  if (!hsscch_ || hsscch_->first_slot() != Slot::containing(subframe.first_chip())) return;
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

}  // namespace utralab
