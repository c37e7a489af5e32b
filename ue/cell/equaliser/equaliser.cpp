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

/// Adds gain * chips to the streams.
void add_on_time(ConstSignals chips, const WeightMatrix& gain, float sign, Signals streams) {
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

}  // namespace

Equaliser::Equaliser(const Config& config)
    : config_(config),
      lone_path_(config.antennas),
      scratch_(config.antennas * config.ports, kMostBins),
      heard_(config.antennas * (config.cancels ? kAllSegments : 1), kMostBins),
      guesser_(config.cell, config.ue_index),
      replica_(guesser_.columns()) {
  for (const int chips : kGuardChips) filters_.emplace_back(config.antennas, chips);
  for (Design& design : designs_) design.response = design.filters = scratch_;
  if (!config.cancels) return;
  cleaned_ = SignalBuffer(config.antennas * kBlockSegments, kMostBins);
  sent_ = SignalBuffer(config.ports * kAllSegments, kMostBins);
  first_pass_.grids =
      SignalBuffer(guesser_.streams_needed(config.ports), kAllSegments * kSegmentChips);
  replica_chips_ =
      SignalBuffer(config.ports, kAllSegments * kSegmentChips + 2 * Replica::kMarginChips);
  sync_chips_ = SignalBuffer(std::min(config.ports, 2), kSyncChips);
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
  take_channel(designs_[0], first);
  if (halves_ == 2) take_channel(designs_[1], input.channel.estimate(1));

  const WeightMatrix& own = input.covariance.own;
  const bool may_cancel = config_.cancels && own != WeightMatrix{};
  std::optional<WeightMatrix> trial;
  if (may_cancel && !cancelling_ && slot.slot.in_frame() == 0) {
    trial = design_filter(designs_[0], cleaned_covariance(input.covariance), input.noise_power, 0);
  }
  const bool cancels = may_cancel && cancelling_;
  const int outputs = cancels ? first_pass_.ports() : config_.ports;
  for (Design& design : std::span(designs_).first(halves_)) {
    design.gain = design_filter(design, input.covariance.all, input.noise_power, outputs);
  }
  const WeightMatrix plain = designs_[0].gain;
  if (cancels) {
    guess_others(input, slot.slot);
    cancel_replica(input, slot.slot);
    for (Design& design : std::span(designs_).first(halves_)) {
      design.gain = design_filter(design, cleaned_covariance(input.covariance), input.noise_power,
                                  config_.ports);
    }
    judge_gain(own, plain, designs_[0].gain, 1.0F / kSlotsPerFrame);
  } else if (trial) {
    judge_gain(own, plain, *trial, 1);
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
  filter_ = filters_.data();
  while (filter_ != &filters_.back() && static_cast<float>(filter_->guard_chips()) < wanted_chips)
    ++filter_;
  centre_chips_ = static_cast<int>(std::lround((first.chips() + last.chips()) / 2));
  reach_chips_ = (last.chips() - first.chips()) / 2;
}

void Equaliser::take_channel(Design& design, const ChannelPaths& channel) {
  design.channel = channel;
  filter_->spectra().respond(channel, config_.ports, centre_chips_,
                             spectra_in(design.response, 0, config_.antennas * config_.ports));
}

WeightMatrix Equaliser::design_filter(Design& design, const WeightMatrix& covariance,
                                      float noise_power, int outputs) {
  const int links = config_.antennas * config_.ports;
  const WeightMatrix gain = design_equaliser(
      config_.kind,
      {spectra_in(design.response, 0, links), filter_->spectra().pulse(), config_.ports, covariance,
       noise_power},
      outputs, spectra_in(scratch_, 0, links), spectra_in(design.filters, 0, links));
  const float sinr = mean_sinr(gain, covariance);
  if (std::isfinite(sinr) && sinr > 0) return gain;
  design.filters.view().clear();
  return {};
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

void Equaliser::guess_others(const Input& input, Slot slot) {
  first_pass_.slot = slot;
  first_pass_.gains = {designs_[0].gain, designs_[halves_ - 1].gain};
  for (int segment = 0; segment < kAllSegments; ++segment) {
    const ChipTime chip = slot.first_chip() + segment * kSegmentChips;
    const Signals heard = spectra_in(heard_, segment, config_.antennas);
    const Design& design = design_for(segment);
    filter_->transform_heard(input.branches, chip + centre_chips_, heard);
    ConstSignals streams =
        filter_->filter(heard, design.filters.view(), config_.ports, first_pass_.ports());
    const Signals grids = first_pass_.grids.view().slice(segment * kSegmentChips, kSegmentChips);
    if (segment % kSlotSegments == 0) {
      sync_chips_.view().clear();
      input.sync.add_replica(Slot::containing(chip).in_frame(), sync_chips_.view());
      grids.copy_from(streams);
      add_on_time(sync_chips_.view(), design.gain, -1, grids);
      streams = grids;
    }
    const ConstSignal scrambling =
        input.scrambling.slice(floor_mod(chip, kFrameChips), kSegmentChips);
    for (int port = 0; port < grids.channels; ++port)
      despread(streams[port], scrambling, grids[port]);
  }
  doubt_ = guesser_.guess(first_pass_, config_.ports, replica_);
}

void Equaliser::cancel_replica(const Input& input, Slot slot) {
  const int guard = filter_->guard_chips();
  const Signals chips = replica_chips_.view().slice(0, kAllSegments * kSegmentChips + 2 * guard);
  replica_.spread_into(slot, -guard, input.scrambling, chips);
  input.sync.add_replica(slot.in_frame(), chips.slice(guard, kSyncChips));
  input.sync.add_replica((slot + 1).in_frame(), chips.slice(guard + kSlotChips, kSyncChips));
  const int antennas = config_.antennas;
  for (int block = 0; block < kAllSegments / kBlockSegments; ++block) {
    const Signals cleaned = halves_ == 2 ? spectra_in(cleaned_, 0, kBlockSegments * antennas)
                                         : spectra_in(heard_, block, kBlockSegments * antennas);
    for (int n = 0; n < kBlockSegments; ++n) {
      const int segment = block * kBlockSegments + n;
      filter_->transform_sent(chips.slice(segment * kSegmentChips, filter_->bins()),
                              sent_spectra(segment));
      subtract_replica(segment, cleaned.select(n * antennas, antennas));
    }
    refine_channel(input, block, cleaned);
  }
  // A slow channel's filter is long, so that this slot's measurements can wait for the next.
  if (halves_ == 1) return;
  for (int half = 0; half < 2; ++half) take_channel(designs_[half], input.channel.estimate(half));
}

void Equaliser::subtract_replica(int segment, Signals cleaned) {
  cancel_bins(spectra_in(heard_, segment, config_.antennas), design_for(segment).response.view(),
              filter_->spectra().pulse(), sent_spectra(segment), cleaned);
}

/// The decided channels serve as pilots too, five times as strong as the CPICH on their ports.
void Equaliser::refine_channel(const Input& input, int block, ConstSignals cleaned) {
  const int first = block * kBlockSegments;
  const int ports = config_.ports;
  // The block in the middle of a fast slot has one segment in each half.
  const ChannelPaths* used = &design_for(first).channel;
  if (const ChannelPaths& second = design_for(first + 1).channel; &second != used) {
    middle_channel_ = second;
    for (int p = 0; p < second.size; ++p) {
      for (int link = 0; link < ports * config_.antennas; ++link)
        middle_channel_.modes[p][link] = (used->modes[p][link] + second.modes[p][link]) / 2.0F;
    }
    used = &middle_channel_;
  }
  ChannelSpectra& spectra = filter_->spectra_for_paths(reach_chips_);
  spectra.follow_delays(*used, centre_chips_);
  const Signal cross = scratch_[0].slice(0, spectra.wide());
  const auto bins = static_cast<float>(filter_->bins());
  std::array<float, kMaxAntennas> precision{};
  for (int port = 0; port < ports; ++port) {
    const float sent_energy =
        energy(sent_spectra(first)[port]) + energy(sent_spectra(first + 1)[port]);
    const float pilot = pilot_amplitude(config_.cell, port);
    precision[port] = sent_energy / (kBlockSegments * bins * bins * pilot * pilot);
    for (int antenna = 0; antenna < config_.antennas; ++antenna) {
      cross.clear();
      for (int n = 0; n < kBlockSegments; ++n)
        add_cross_spectrum(cleaned[n * config_.antennas + antenna], sent_spectra(first + n)[port],
                           cross);
      std::array<Complex, kMaxPaths> values;
      spectra.sample_paths(cross, std::span(values).first(used->size));
      for (int p = 0; p < used->size; ++p)
        errors_[p][link_index(ports, antenna, port)] = values[p] * (1 / sent_energy);
    }
  }
  input.channel.refine(block, *used, std::span(errors_).first(used->size),
                       std::span(precision).first(ports));
}

void Equaliser::filter_slot(const Input& input, bool cancels, EqualisedSlot& slot) {
  slot.gains = {designs_[0].gain, designs_[halves_ - 1].gain};
  for (int segment = 0; segment < kSlotSegments; ++segment) {
    const int chip = segment * kSegmentChips;
    const Signals heard = spectra_in(heard_, cancels ? segment : 0, config_.antennas);
    if (!cancels) {
      filter_->transform_heard(input.branches, slot.slot.first_chip() + chip + centre_chips_,
                               heard);
    } else if (halves_ == 2) {
      subtract_replica(segment, heard);
    }
    ConstSignals streams =
        filter_->filter(heard, design_for(segment).filters.view(), config_.ports, config_.ports);
    const Signals grids = slot.grids.view().slice(chip, kSegmentChips);
    if (segment == 0) {
      grids.copy_from(streams);
      if (cancels) {  // Its amplitude is learnt from the whole of it.
        sync_chips_.view().clear();
        input.sync.add_replica(slot.slot.in_frame(), sync_chips_.view());
        add_on_time(sync_chips_.view(), slot.gains[0], 1, grids);
      }
      input.sync.cancel(slot.slot.in_frame(), slot.gains[0], grids);
      streams = grids;
    }
    const ConstSignal scrambling =
        input.scrambling.slice(slot.slot.chip_in_frame() + chip, kSegmentChips);
    for (int port = 0; port < config_.ports; ++port)
      despread(streams[port], scrambling, grids[port]);
  }
  // Only the echoes were in the way. What came on time goes back, for those who read these
  // channels.
  for (int half = 0; cancels && half < 2; ++half) {
    replica_.add_to_grids(half * kHalfSlotChips, slot.gains[half],
                          slot.grids.view().slice(half * kHalfSlotChips, kHalfSlotChips));
  }
}

}  // namespace utralab
