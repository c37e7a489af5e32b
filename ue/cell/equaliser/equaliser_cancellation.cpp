// The equaliser's first pass, and what it subtracts and learns from that.
#include "common/dsp/bin_kernels.h"
#include "common/dsp/kernels.h"
#include "common/phy/physical/common_channels.h"
#include "ue/cell/equaliser/equaliser.h"
#include "ue/cell/port_links.h"

namespace utralab {

void Equaliser::guess_others(const Input& input, Slot slot) {
  first_pass_.slot = slot;
  first_pass_.gains = {designs_[0].gain, designs_[halves_ - 1].gain};
  input.crew.share(kAllSegments, [&](int segment, int lane) {
    pass_segment_first(input, lanes_[lane], segment);
  });
  doubt_ = guesser_.guess(first_pass_, config_.ports, replica_);
}

void Equaliser::pass_segment_first(const Input& input, Lane& lane, int segment) {
  const ChipTime chip = first_pass_.slot.first_chip() + segment * kSegmentChips;
  const Signals heard = spectra_in(heard_, segment, config_.antennas);
  const Design& design = design_for(segment);
  filter_of(lane).transform_heard(input.branches, chip + centre_chips_, heard);
  ConstSignals streams =
      filter_of(lane).filter(heard, design.filters.view(), config_.ports, first_pass_.ports());
  const Signals grids = first_pass_.grids.view().slice(segment * kSegmentChips, kSegmentChips);
  if (segment % kSlotSegments == 0) {
    grids.copy_from(streams);
    add_sync_on_time(input, lane, Slot::containing(chip), design.gain, -1, grids);
    streams = grids;
  }
  const ConstSignal scrambling =
      input.scrambling.slice(floor_mod(chip, kFrameChips), kSegmentChips);
  for (int port = 0; port < grids.channels; ++port)
    despread(streams[port], scrambling, grids[port]);
}

/// Adds sign * gain * the slot's SCH to the streams.
void Equaliser::add_sync_on_time(const Input& input, Lane& lane, Slot slot,
                                 const WeightMatrix& gain, float sign, Signals streams) {
  const Signals chips = lane.sync_chips.view();
  chips.clear();
  input.sync.add_replica(slot.in_frame(), chips);
  for (int port = 0; port < streams.channels; ++port) {
    std::array<ConstSignal, 3> terms{streams[port]};
    std::array<Complex, 3> weights{1};
    for (int source = 0; source < chips.channels; ++source) {
      terms[1 + source] = chips[source];
      weights[1 + source] = sign * gain[port][source];
    }
    mix(std::span(terms).first(1 + chips.channels), weights, streams.select(port, 1));
  }
}

void Equaliser::cancel_replica(const Input& input, Slot slot) {
  const int guard = filter().guard_chips();
  const Signals chips = replica_chips_.view().slice(0, kAllSegments * kSegmentChips + 2 * guard);
  replica_.spread_into(slot, -guard, input.scrambling, chips);
  input.sync.add_replica(slot.in_frame(), chips.slice(guard, kSyncChips));
  input.sync.add_replica((slot + 1).in_frame(), chips.slice(guard + kSlotChips, kSyncChips));
  input.crew.share(static_cast<int>(refinements_.size()),
                   [&](int block, int lane) { cancel_in_block(lanes_[lane], block, chips); });
  for (int block = 0; const Refinement& found : refinements_) {
    input.channel.refine(block++, *found.estimate,
                         std::span(found.errors).first(found.estimate->size),
                         std::span(found.precision).first(config_.ports));
  }
}

void Equaliser::cancel_in_block(Lane& lane, int block, ConstSignals chips) {
  const int antennas = config_.antennas;
  const Signals cleaned = halves_ == 2 ? spectra_in(lane.spectra, 0, kBlockSegments * antennas)
                                       : spectra_in(heard_, block, kBlockSegments * antennas);
  for (int n = 0; n < kBlockSegments; ++n) {
    const int segment = block * kBlockSegments + n;
    filter_of(lane).transform_sent(chips.slice(segment * kSegmentChips, filter().bins()),
                                   sent_spectra(lane, segment));
    subtract_replica(lane, segment, cleaned.select(n * antennas, antennas));
  }
  measure_errors(lane, block, cleaned);
}

void Equaliser::subtract_replica(Lane& lane, int segment, Signals cleaned) {
  cancel_bins(spectra_in(heard_, segment, config_.antennas), design_for(segment).response.view(),
              filter_of(lane).spectra().pulse(), sent_spectra(lane, segment), cleaned);
}

/// The block in the middle of a fast slot has one segment in each half.
const ChannelPaths& Equaliser::estimate_of_block(int block) {
  const ChannelPaths& first = design_for(block * kBlockSegments).channel;
  const ChannelPaths& second = design_for(block * kBlockSegments + 1).channel;
  if (&first == &second) return first;
  middle_channel_ = second;
  for (int p = 0; p < second.size; ++p) {
    for (int link = 0; link < config_.ports * config_.antennas; ++link)
      middle_channel_.modes[p][link] = (first.modes[p][link] + second.modes[p][link]) / 2.0F;
  }
  return middle_channel_;
}

/// The decided channels serve as pilots too, five times as strong as the CPICH on their ports.
void Equaliser::measure_errors(Lane& lane, int block, ConstSignals cleaned) {
  const int first = block * kBlockSegments;
  Refinement& found = refinements_[block];
  found.estimate = &estimate_of_block(block);
  const int paths = found.estimate->size;
  ChannelSpectra& spectra = filter_of(lane).spectra_for_paths(reach_chips_);
  spectra.follow_delays(*found.estimate, centre_chips_);
  const Signal cross = lane.scratch[0].slice(0, spectra.wide());
  const auto bins = static_cast<float>(filter().bins());
  for (int port = 0; port < config_.ports; ++port) {
    const float sent_energy =
        energy(sent_spectra(lane, first)[port]) + energy(sent_spectra(lane, first + 1)[port]);
    const float pilot = pilot_amplitude(config_.cell, port);
    found.precision[port] = sent_energy / (kBlockSegments * bins * bins * pilot * pilot);
    for (int antenna = 0; antenna < config_.antennas; ++antenna) {
      cross.clear();
      for (int n = 0; n < kBlockSegments; ++n)
        add_cross_spectrum(cleaned[n * config_.antennas + antenna],
                           sent_spectra(lane, first + n)[port], cross);
      std::array<Complex, kMaxPaths> values;
      spectra.sample_paths(cross, std::span(values).first(paths));
      for (int p = 0; p < paths; ++p)
        found.errors[p][link_index(config_.ports, antenna, port)] = values[p] * (1 / sent_energy);
    }
  }
}

}  // namespace utralab
