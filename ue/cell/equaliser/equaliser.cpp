#include "ue/cell/equaliser/equaliser.h"

#include <algorithm>
#include <cmath>

#include "common/dsp/bin_kernels.h"
#include "common/dsp/kernels.h"
#include "common/phy/physical/common_channels.h"
#include "ue/cell/equaliser/equaliser_design.h"
#include "ue/cell/port_links.h"

namespace utralab {
namespace {

constexpr std::array kGuardChips{32, 64, 128, 256};
constexpr int kMostBins = wide_bins(kSegmentChips + 2 * kGuardChips.back());
static_assert(kGuardChips.back() <= Replica::kMarginChips);

// A filter's tails grow with the delay spread, and with the root of the SNR.
constexpr float kGuardPerSpreadAndRootSnr = 0.6F;
constexpr float kLeastGuardPerSpread = 3;
constexpr float kMostGuardPerSpread = 13;

// The design is in single precision, which this SINR (38 dB) still suits.
constexpr float kMostSinr = 6000;

// What the errors of the channel estimate leave of each port's cancelled channels.
constexpr float kLeastResidue = 1e-3F;

// Cancelling starts at a gain of 0.3 dB, and stops below 0.2 dB.
constexpr float kRatioToStart = 1.07F;
constexpr float kRatioToStop = 1.047F;

float total_power(const ChannelPaths& channel, int links) {
  float power = 0;
  for (int link = 0; link < links; ++link) power += channel.power(link);
  return power;
}

/// The trace of the product.
float mean_sinr(const WeightMatrix& gain, const WeightMatrix& covariance) {
  float sum = 0;
  for (int row = 0; row < kMaxAntennas; ++row) {
    for (int column = 0; column < kMaxAntennas; ++column)
      sum += (gain[row][column] * covariance[column][row]).real();
  }
  return sum;
}

}  // namespace

Equaliser::Equaliser(const Config& config)
    : config_(config),
      lone_path_(config.antennas),
      lanes_(config.lanes),
      guesser_(config.cell, config.ue_index),
      replica_(guesser_.columns()) {
  for (Lane& lane : lanes_) {
    for (const int chips : kGuardChips)
      lane.filters.emplace_back(config.antennas, chips, config.chip_rate);
    lane.scratch = SignalBuffer(config.antennas * config.ports, kMostBins);
    lane.spectra = SignalBuffer(config.antennas * kBlockSegments, kMostBins);
    lane.sent = SignalBuffer(config.ports * kBlockSegments, kMostBins);
    lane.sync_chips = SignalBuffer(std::min(config.ports, 2), kSyncChips);
  }
  for (Design& design : designs_) design.response = design.filters = lanes_.front().scratch;
  if (!config.cancels) return;
  heard_ = SignalBuffer(config.antennas * kAllSegments, kMostBins);
  sent_ = SignalBuffer(config.ports * kAllSegments, kMostBins);
  first_pass_.grids =
      SignalBuffer(guesser_.streams_needed(config.ports), kAllSegments * kSegmentChips);
  replica_chips_ =
      SignalBuffer(config.ports, kAllSegments * kSegmentChips + 2 * Replica::kMarginChips);
}

void Equaliser::reset() {
  guesser_.reset();
  gain_ratio_ = 1;
  doubt_ = 0;
  cancelling_ = false;
}

void Equaliser::equalise(const Input& given, EqualisedSlot& slot) {
  const ChannelPaths& first = given.channel.estimate(0);
  const float signal_power = total_power(first, config_.ports * config_.antennas);
  if (!(signal_power > 0)) {
    slot.gains = {};
    return slot.grids.view().clear();
  }
  Input input = given;
  input.noise_power += signal_power / kMostSinr;
  halves_ = input.channel.is_fast() ? 2 : 1;
  if (first.size == 1) {
    cancelling_ = false;
    return equalise_lone_path(input, first, slot);
  }
  choose_filter(first, input.noise_power);
  designs_[0].channel = first;
  if (halves_ == 2) designs_[1].channel = input.channel.estimate(1);

  const WeightMatrix& own = input.covariance.own;
  cancelling_ &= input.may_cancel;
  const bool may_cancel = config_.cancels && input.may_cancel && own != WeightMatrix{};
  const bool cancels = may_cancel && cancelling_;
  design_halves(input, input.covariance.all, cancels ? first_pass_.ports() : config_.ports, true);
  const WeightMatrix plain = designs_[0].gain;
  if (cancels) {
    guess_others(input, slot.slot);
    cancel_replica(input, slot.slot);
    // A slow channel's filter is long, so that this slot's measurements can wait for the next.
    const bool is_refined = halves_ == 2;
    for (int half = 0; is_refined && half < 2; ++half)
      designs_[half].channel = input.channel.estimate(half);
    design_halves(input, cleaned_covariance(input.covariance), config_.ports, is_refined);
    judge_gain(own, plain, designs_[0].gain, 1.0F / kSlotsPerFrame);
  } else if (may_cancel && slot.slot.in_frame() == 0) {
    judge_gain(own, plain,
               design_filter(lanes_[0], designs_[0], cleaned_covariance(input.covariance),
                             input.noise_power, 0),
               1);
  }
  filter_slot(input, cancels, slot);
}

void Equaliser::equalise_lone_path(const Input& input, const ChannelPaths& first,
                                   EqualisedSlot& slot) {
  for (int half = 0; half < 2; ++half) {
    slot.gains[half] = half < halves_
                           ? lone_path_.design(half == 0 ? first : input.channel.estimate(1),
                                               config_.ports, input.noise_power)
                           : slot.gains[0];
    for (int chip = half * kHalfSlotChips; chip < (half + 1) * kHalfSlotChips;
         chip += kSegmentChips) {
      const ConstSignal scrambling =
          input.scrambling.slice(slot.slot.chip_in_frame() + chip, kSegmentChips);
      const Signals grids = slot.grids.view().slice(chip, kSegmentChips);
      if (chip > 0) {
        lone_path_.apply_and_despread(input.branches, slot.slot.first_chip() + chip, scrambling,
                                      grids);
        continue;
      }
      lone_path_.apply(input.branches, slot.slot.first_chip(), grids);
      input.sync.cancel(slot.slot.in_frame(), slot.gains[0], grids);
      for (int port = 0; port < config_.ports; ++port)
        despread(grids[port], scrambling, grids[port]);
    }
  }
}

void Equaliser::choose_filter(const ChannelPaths& channel, float noise_power) {
  const auto [first, last] =
      std::ranges::minmax(std::span(channel.delays).first(channel.size), {}, &PathDelay::steps);
  // At each antenna, for the best beam.
  const float snr = total_power(channel, config_.ports * config_.antennas) / noise_power /
                    static_cast<float>(config_.antennas);
  const float per_spread = config_.kind == ReceiverKind::rake
                               ? 1
                               : std::clamp(kGuardPerSpreadAndRootSnr * std::sqrt(snr),
                                            kLeastGuardPerSpread, kMostGuardPerSpread);
  const float wanted_chips = per_spread * (last.chips() - first.chips());
  filter_ = 0;
  while (filter_ + 1 < std::ssize(kGuardChips) &&
         static_cast<float>(kGuardChips[filter_]) < wanted_chips)
    ++filter_;
  centre_chips_ = static_cast<int>(std::lround((first.chips() + last.chips()) / 2));
  reach_chips_ = (last.chips() - first.chips()) / 2;
}

void Equaliser::respond(Lane& lane, Design& design) {
  filter_of(lane).spectra().respond(
      design.channel, config_.ports, centre_chips_,
      spectra_in(design.response, 0, config_.antennas * config_.ports));
}

WeightMatrix Equaliser::design_filter(Lane& lane, Design& design, const WeightMatrix& covariance,
                                      float noise_power, int outputs) {
  const int links = config_.antennas * config_.ports;
  const WeightMatrix gain = design_equaliser(
      config_.kind,
      {spectra_in(design.response, 0, links), filter_of(lane).spectra().pulse(), config_.ports,
       covariance, noise_power},
      outputs, spectra_in(lane.scratch, 0, links), spectra_in(design.filters, 0, links));
  const float sinr = mean_sinr(gain, covariance);
  if (std::isfinite(sinr) && sinr > 0) return gain;
  if (outputs > 0) design.filters.view().clear();
  return {};
}

void Equaliser::design_halves(const Input& input, const WeightMatrix& covariance, int outputs,
                              bool new_channels) {
  input.crew.share(halves_, [&](int half, int lane) {
    Design& design = designs_[half];
    if (new_channels) respond(lanes_[lane], design);
    design.gain = design_filter(lanes_[lane], design, covariance, input.noise_power, outputs);
  });
}

WeightMatrix Equaliser::cleaned_covariance(const PortCovariance& covariance) const {
  const Precoding common = common_precoding(config_.cell);
  WeightMatrix left = covariance.own;
  for (int port = 0; port < config_.ports; ++port) {
    left[port][port] += kLeastResidue + doubt_ * power_of(common.weights[port]);
  }
  return left;
}

void Equaliser::judge_gain(const WeightMatrix& own, const WeightMatrix& plain,
                           const WeightMatrix& cleaned, float weight) {
  const float before = mean_sinr(plain, own);
  if (!(before > 0)) return;
  gain_ratio_ += weight * (mean_sinr(cleaned, own) / before - gain_ratio_);
  cancelling_ = gain_ratio_ > (cancelling_ ? kRatioToStop : kRatioToStart);
}

void Equaliser::filter_slot(const Input& input, bool cancels, EqualisedSlot& slot) {
  slot.gains = {designs_[0].gain, designs_[halves_ - 1].gain};
  input.crew.share(kSlotSegments, [&](int segment, int lane) {
    filter_segment(input, lanes_[lane], segment, cancels, slot);
  });
  // Only the echoes were in the way. What came on time goes back, for those who read these
  // channels.
  for (int half = 0; cancels && half < 2; ++half) {
    replica_.add_to_grids(half * kHalfSlotChips, slot.gains[half],
                          slot.grids.view().slice(half * kHalfSlotChips, kHalfSlotChips));
  }
}

void Equaliser::filter_segment(const Input& input, Lane& lane, int segment, bool cancels,
                               EqualisedSlot& slot) {
  const int chip = segment * kSegmentChips;
  const Signals heard = cancels ? spectra_in(heard_, segment, config_.antennas)
                                : spectra_in(lane.spectra, 0, config_.antennas);
  if (!cancels) {
    filter_of(lane).transform_heard(input.branches, slot.slot.first_chip() + chip + centre_chips_,
                                    heard);
  } else if (halves_ == 2) {
    subtract_replica(lane, segment, heard);
  }
  ConstSignals streams = filter_of(lane).filter(heard, design_for(segment).filters.view(),
                                                config_.ports, config_.ports);
  const Signals grids = slot.grids.view().slice(chip, kSegmentChips);
  if (segment == 0) {
    grids.copy_from(streams);
    // The SCH's amplitude is learnt from the whole of it.
    if (cancels) add_sync_on_time(input, lane, slot.slot, slot.gains[0], 1, grids);
    input.sync.cancel(slot.slot.in_frame(), slot.gains[0], grids);
    streams = grids;
  }
  const ConstSignal scrambling =
      input.scrambling.slice(slot.slot.chip_in_frame() + chip, kSegmentChips);
  for (int port = 0; port < config_.ports; ++port) despread(streams[port], scrambling, grids[port]);
}

}  // namespace utralab
