#include "nodeb/study/study_transmitter.h"

#include <cmath>

#include "common/phy/physical/link_timing.h"

namespace utralab {
namespace {

/// The one on the air, those granted ahead of it, and one for a worker that is late.
int study_jobs(const StudySetup& setup) {
  const int ahead_slots = setup.head_start_slots() + kHspdschOffsetSlots;
  return (ahead_slots + setup.shortest_slots()) / setup.shortest_slots() + 2;
}

}  // namespace

StudyTransmitter::StudyTransmitter(const SharedChannelParts& parts, const StudySetup& setup)
    : parts_(parts),
      setup_(setup),
      codes_(parts.config, setup),
      hsscch_precoding_(scheme_named(parts.config.diversity.scheme).hsscch_precoding()),
      coder_(setup, codes_.first_column, scheme_named(parts.config.diversity.scheme).may_use_sttd,
             parts.payload),
      grids_(study_jobs(setup), SignalBuffer(coder_.grids(), setup.longest_slots() * kSlotChips)),
      jobs_(parts.worker, study_jobs(setup),
            [this](Job& job) { coder_.run(job.grant, job.grids); }) {}

void StudyTransmitter::send(const StudyGrant& grant) {
  *jobs_.prepare() = {grant, grids_[jobs_sent_++ % grids_.size()].view()};
  jobs_.submit();

  const StudyMessage message{grant.mcs, grant.codes,
                             setup_.config().harq_tied_to_frame ? 0 : grant.process, grant.version,
                             grant.sequence};
  announcements_[floor_mod(grant.tti.index, kKeptAnnouncements)].emplace(
      grant.tti, codes_.hsscch[floor_mod(grant.tti.index, kSlotsPerSubframe)],
      as_hsscch_message(message), HsscchAddress{parts_.config.ue.h_rnti});
}

const HsscchBurst* StudyTransmitter::announcement(Slot tti) const {
  const std::optional<HsscchBurst>& kept = announcements_[floor_mod(tti.index, kKeptAnnouncements)];
  return kept && kept->first_slot() == tti ? &*kept : nullptr;
}

void StudyTransmitter::add(DownlinkGrid& grid, const StreamAmplitudes& amplitudes) {
  if (grid.chip_in_slot() == 0) start_slot(grid.slot(), amplitudes);
  // The radio may have lost the start of this slot.
  if (on_air_ != nullptr && grid.slot() - kHspdschOffsetSlots <= on_air_->grant.last_slot()) {
    add_hspdsch(grid);
  }
  for (Slot tti = grid.slot() - (kSlotsPerSubframe - 1); tti <= grid.slot(); ++tti) {
    if (const HsscchBurst* burst = announcement(tti)) {
      burst->add(grid, codes_.hsscch_power, hsscch_precoding_);
    }
  }
}

void StudyTransmitter::start_slot(Slot slot, const StreamAmplitudes& amplitudes) {
  const Slot tti_slot = slot - kHspdschOffsetSlots;
  on_air_ = nullptr;
  while (on_air_ == nullptr && jobs_.oldest() != nullptr && jobs_.oldest()->grant.tti <= tti_slot &&
         jobs_.oldest_is_done()) {
    if (jobs_.oldest()->grant.last_slot() < tti_slot) {
      jobs_.release();
    } else {
      on_air_ = jobs_.oldest();
    }
  }
  // The HS-PDSCH stays silent until its block is ready, and the UE will ask for it again.
  if (on_air_ == nullptr && announcement(tti_slot) != nullptr) ++parts_.status.late_coding_jobs;

  weights_ = {};
  const int streams = setup_.config().streams;
  if (streams == 1) {
    const Precoding& precoding = parts_.dpch.precoding();
    weights_[0] = precoding.weights;
    if (precoding.sttd) std::swap(weights_[0][1], weights_[1][1]);
    return;
  }
  for (int stream = 0; stream < streams; ++stream) {
    weights_[stream][stream] = amplitudes[stream];
    if (streams == kMaxAntennas) weights_[stream] = ports_from_antennas(weights_[stream]);
  }
}

void StudyTransmitter::add_hspdsch(DownlinkGrid& grid) const {
  const StudyGrant& grant = on_air_->grant;
  const float power = parts_.config.cell.power.hspdsch;
  const float amplitude = std::sqrt(power / static_cast<float>(grant.codes));
  const ChipTime chip = grid.block.first_chip() - (grant.tti + kHspdschOffsetSlots).first_chip();
  const ConstSignals symbols = on_air_->grids.slice(static_cast<int>(chip), kBlockChips);
  for (int n = 0; n < symbols.channels; ++n) {
    for (int port = 0; port < grid.ports.channels; ++port) {
      if (weights_[n][port] == Complex()) continue;
      grid.add_scaled(port, symbols[n], amplitude * weights_[n][port]);
    }
  }
  grid.used_power += power;
}

}  // namespace utralab
