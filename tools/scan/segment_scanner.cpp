#include "tools/scan/segment_scanner.h"

#include <algorithm>
#include <cmath>

#include "common/base/units.h"
#include "ue/search/cell_search.h"
#include "ue/search/code_sweep.h"

namespace utralab {
namespace {

constexpr int kMostHeardCells = 16;
constexpr int kSearchSlotCandidates = 32;
constexpr int kSegmentsPerSearch = 9;
constexpr int kMostResidualSearches = 3;
// Each round gives every cell's replica the benefit of the others' latest.
constexpr int kRefiningRounds = 1;
constexpr double kMostSweepOffsetHz = 26e3;
// A cell that was found is followed until it is this much under the limit.
constexpr float kKeepingShare = 0.5F;
// A frame that starts this little before the recording is still whole.
constexpr double kFrameSlackSamples = 0.5;

}  // namespace

void SegmentScanner::scan(const Segment& segment, SampleTime decode_end) {
  for (Track* track : heard_tracks()) measure(*track, segment);
  if (residual_.size() < segment.samples.size) {
    residual_ = SignalBuffer(segment.samples.channels, segment.samples.size);
  }
  const Segment residual{segment.first, residual_.view().slice(0, segment.samples.size)};
  residual.samples.copy_from(segment.samples);
  const auto cancel_new_cells = [&] {
    for (Track* track : heard_tracks()) {
      if (!track->replica) pass(*track, residual, true, {});
    }
  };

  if (heard_tracks().empty() || ++segments_since_search_ >= kSegmentsPerSearch) {
    segments_since_search_ = 0;
    search(segment, segment);
    for (int n = 0; n < kMostResidualSearches && config_.cancel && !heard_tracks().empty(); ++n) {
      cancel_new_cells();
      if (!search(residual, segment)) break;
    }
  }

  const std::vector<Track*> heard = heard_tracks();
  const bool cancel = config_.cancel && heard.size() > 1;
  if (cancel) cancel_new_cells();
  for (int round = 0; cancel && round < kRefiningRounds; ++round) {
    for (Track* track : heard) pass(*track, residual, true, {});
  }
  for (Track* track : heard) {
    pass(*track, residual, cancel && track != heard.back(), decode_end);
    track->decoder.decode_blocks();
  }
  for (Track* track : heard) track->replica.reset();
}

std::vector<SegmentScanner::Track*> SegmentScanner::heard_tracks() {
  std::vector<Track*> heard;
  for (Track& track : tracks_) {
    if (track.heard) heard.push_back(&track);
  }
  std::ranges::sort(heard, std::greater(), [](Track* t) { return t->model.found.cpich_ec_io; });
  return heard;
}

void SegmentScanner::measure(Track& track, const Segment& segment) {
  // Never on the residual: a replica takes some of the other cells' pilots with it.
  const std::optional<PilotSurvey> survey = survey_pilots(track.model, segment);
  track.heard = survey && survey->cell.found.cpich_ec_io >= kKeepingShare * config_.least_ec_io;
  if (!track.heard) {
    segments_since_search_ = kSegmentsPerSearch;
    return;
  }
  record(track, *survey);
  // A pilot may have been in a fade so far.
  if (const int antennas = count_antennas(track.model, segment);
      antennas > track.model.config.antennas) {
    track.model.config.antennas = antennas;
    track.decoder.reconfigure(track.model.config);
  }
}

void SegmentScanner::record(Track& track, const PilotSurvey& survey) {
  track.model = survey.cell;
  track.heard = true;
  if (track.slots == 0) track.frame_start_sample = track.model.sample_of(0);
  track.profile.add_centred(survey.profile);
  track.io += survey.io;
  track.slots += survey.slots;
  track.frequency_sum_hz += survey.slots * track.model.found.frequency_offset_hz;
  track.clock_error_sum += survey.slots * track.model.found.clock_error.value_or(0);
}

bool SegmentScanner::search(const Segment& searched, const Segment& segment) {
  const ConstSignals samples = searched.samples;
  CellSearch cell_search(
      {.antennas = samples.channels,
       .slots = std::min(CellSearch::slots_within(samples.size), CellSearch::Config{}.slots),
       .slot_candidates = kSearchSlotCandidates,
       .most_cells = kMostHeardCells});
  bool added = false;
  // At both ends, for a cell that fades or comes on the air.
  for (const int first : {0, samples.size - cell_search.samples()}) {
    const ConstSignals window = samples.slice(first, cell_search.samples());
    std::vector<FoundCell> cells;
    std::ranges::copy(cell_search.search(window), std::back_inserter(cells));
    if (!config_.codes_without_sch.empty()) {
      std::ranges::copy(sweep_codes(window, config_.codes_without_sch, kMostSweepOffsetHz),
                        std::back_inserter(cells));
    }
    for (FoundCell cell : cells) {
      cell.frame_start_sample += static_cast<double>(segment.first + first);
      added = acquire(cell, segment.first + first, segment) || added;
    }
  }
  return added;
}

bool SegmentScanner::acquire(const FoundCell& found, SampleTime found_from,
                             const Segment& segment) {
  auto track = std::ranges::find(tracks_, found.scrambling_code,
                                 [](const Track& t) { return t.model.found.scrambling_code; });
  const bool known = track != tracks_.end();
  if ((known && track->heard) || heard_tracks().size() == kMostHeardCells) return false;

  // The first pass finds the clock. It takes both Release 99 pilots, as either may be in a fade.
  CellModel model{found, {}, config_.pilots};
  model.config.antennas = 2;
  const auto skipped = static_cast<int>(found_from - segment.first);
  const std::optional<PilotSurvey> first = survey_pilots(
      model, {found_from, segment.samples.slice(skipped, segment.samples.size - skipped)});
  if (!first || first->cell.found.cpich_ec_io < kKeepingShare * config_.least_ec_io) return false;
  model = first->cell;
  model.config.antennas =
      std::max(count_antennas(model, segment), known ? track->model.config.antennas : 1);
  std::optional<PilotSurvey> survey = survey_pilots(model, segment);
  if (!survey || survey->cell.found.cpich_ec_io < config_.least_ec_io) return false;

  CellModel& cell = survey->cell;
  const double frame_samples = kFrameChips * cell.samples_per_chip();
  if (known) {
    const double elapsed = cell.found.frame_start_sample - track->model.found.frame_start_sample;
    cell.frame = track->model.frame + std::llround(elapsed / frame_samples);
    if (cell.config.antennas != track->model.config.antennas)
      track->decoder.reconfigure(cell.config);
  } else {
    cell.frame = {std::llround(
        std::floor((cell.found.frame_start_sample + kFrameSlackSamples) / frame_samples))};
    track = tracks_.emplace(tracks_.end(), cell);
  }
  record(*track, *survey);
  return true;
}

void SegmentScanner::pass(Track& track, const Segment& residual, bool cancel,
                          std::optional<SampleTime> decode_end) {
  if (track.replica) track.replica->add_to(residual.samples);
  track.replica.reset();
  if (cancel) track.replica.emplace(track.model, residual);
  receive_cell(track.model, residual, [&](const EqualisedSlot& slot, CellReceiver& receiver) {
    if (cancel) track.replica->add(slot, receiver);
    if (decode_end &&
        track.model.sample_of(slot.slot.end_chip()) <= static_cast<double>(*decode_end)) {
      track.decoder.take(slot);
    }
  });
  if (cancel) track.replica->subtract_from(residual.samples);
}

std::vector<ScannedCell> SegmentScanner::finish() {
  std::vector<ScannedCell> cells;
  for (Track& track : tracks_) {
    ScannedCell& cell = cells.emplace_back();
    cell.scrambling_code = track.model.found.scrambling_code;
    cell.frame_start_sample = track.frame_start_sample;
    cell.frequency_offset_hz = track.frequency_sum_hz / track.slots;
    cell.clock_error_ppm = 1e6 * track.clock_error_sum / track.slots;
    cell.cpich_ec_io_db = db_from_power(track.profile.strongest().power / track.io);
    cell.antennas = track.model.config.antennas;
    cell.delay_profile = track.profile;
    track.decoder.finish(cell);
  }
  std::ranges::sort(cells, std::greater(), &ScannedCell::cpich_ec_io_db);
  return cells;
}

}  // namespace utralab
