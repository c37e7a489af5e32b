#include "ue/cell/cell_receiver.h"

#include <cmath>
#include <utility>

#include "common/dsp/kernels.h"
#include "common/phy/physical/common_channels.h"
#include "common/phy/physical/link_timing.h"

namespace utralab {
namespace {

constexpr int kLookaheadBlocks = kEstimateLookaheadChips / kBlockChips;

constexpr int kBranchHistoryChips = kSlotChips + kEstimateLookaheadChips + Equaliser::kReachChips;
constexpr float kInputPowerGain = 1.0F / 64;

// Above this Doppler shift (30 Hz), one filter for a whole slot would be off by over -32 dB.
constexpr float kFastCyclesPerBlock = 0.004F;

// The timing follows the paths' mean delay only slowly, and only beyond this.
constexpr float kFreeDelayChips = 2;

enum DownlinkTarget { whole_slot, first_half, second_half, newest_block };

const WienerBank& downlink_wiener_bank() {
  // Where the middle of the newest block lies, in blocks from the start of the slot to equalise.
  constexpr double kNewest = kBlocksPerSlot + kLookaheadBlocks - 0.5;
  static const WienerBank bank(std::array{0.5 * kBlocksPerSlot - kNewest,
                                          0.25 * kBlocksPerSlot - kNewest,
                                          0.75 * kBlocksPerSlot - kNewest, 0.0});
  return bank;
}

bool cancels(const CellReceiver::Config& config) {
  return config.cancellation && config.kind != ReceiverKind::rake &&
         config.kind != ReceiverKind::mpic;
}

ChannelEstimator::Config downlink_estimator_config(const CellReceiver::Config& config) {
  ChannelEstimator::Config estimator{.links = config.ports * config.antennas,
                                     .observations_per_slot = kBlocksPerSlot,
                                     .chip_spaced = config.chip_rate,
                                     .refinable = cancels(config)};
  for (int link = 0; link < estimator.links; ++link) {
    estimator.pilot_amplitudes[link] = pilot_amplitude(config.cell, link % config.ports);
  }
  return estimator;
}

}  // namespace

CellReceiver::CellReceiver(const Config& config)
    : config_(config),
      front_end_(config.antennas, kBranchHistoryChips, config.chip_rate),
      correlator_(config.cell, config.antennas),
      estimator_(downlink_estimator_config(config), downlink_wiener_bank()),
      forecast_(config.antennas),
      predicted_forecast_(config.antennas),
      equaliser_({config.cell, config.kind, config.ports, config.antennas, cancels(config),
                  config.ue_index, config.chip_rate, 1 + config.helper_threads}),
      slot_{{}, SignalBuffer(config.ports, kSlotChips)} {
  if (config.prediction_chips > 0)
    predictor_.emplace(std::array{config.prediction_chips / kBlockChips});
  if (config.kind == ReceiverKind::mpic)
    mpic_.emplace(config.cell, config.ports, config.antennas, config.mpic_stages);
  for (int port = 0; port < config.ports; port += 2) {
    pilot_channels_.emplace_back(pilot_code(config.cell, port));
  }
}

void CellReceiver::start(const FoundCell& cell, SampleTime now) {
  scrambling_.select(cell.scrambling_code);
  timing_ = CellTiming(cell, config_.carrier_hz);
  estimator_.reset();
  noise_.reset();
  equaliser_.reset();
  if (mpic_) mpic_->reset();
  sync_canceller_.start(cell.scrambling_code);
  input_power_ = 0;
  expect_beam({}, 0);
  resume(now);
}

void CellReceiver::resume(SampleTime now) {
  first_slot_ = Slot::containing(std::llround(timing_.chip_at(now)) - 1) + 1;
  front_end_.restart(now, first_slot_);
  estimator_.forget_gains();
}

void CellReceiver::set_effort(ReceiverEffort effort) {
  effort_ = effort;
  const std::array stages{config_.mpic_stages, 1, 0};
  if (mpic_) mpic_->set_stages(stages[static_cast<int>(effort)]);
}

void CellReceiver::renumber(std::int64_t frames) {
  timing_.renumber(frames * kFrameChips);
  front_end_.renumber(frames * kFrameChips);
  first_slot_ = first_slot_ + frames * kSlotsPerFrame;
}

void CellReceiver::take_ports_from(CellReceiver& other) {
  if (other.config_.ports <= config_.ports) return;
  std::swap(config_.ports, other.config_.ports);
  std::swap(estimator_, other.estimator_);
  std::swap(channel_, other.channel_);
  std::swap(pilot_channels_, other.pilot_channels_);
  std::swap(equaliser_, other.equaliser_);
  std::swap(slot_, other.slot_);
  expect_beam({}, 0);
}

void CellReceiver::take_predictor_from(CellReceiver& other) {
  std::swap(config_.prediction_chips, other.config_.prediction_chips);
  predictor_.swap(other.predictor_);
}

const EqualisedSlot* CellReceiver::next_slot() {
  while (const std::optional<float> chip_power = front_end_.filter_block(timing_)) {
    const Block block = newest_pilots();
    if (block.first_chip() < first_slot_.first_chip()) continue;
    input_power_ += (input_power_ > 0 ? kInputPowerGain : 1) * (*chip_power - input_power_);
    if (estimates_channel()) observe_pilots(block, *chip_power);
    const ChipTime equalisable_end = block.end_chip() - kEstimateLookaheadChips;
    const Slot slot = Slot::containing(equalisable_end) - 1;
    if (slot.end_chip() == equalisable_end && slot >= first_slot_) {
      equalise(slot);
      if (!config_.chip_rate) track();
      return &slot_;
    }
  }
  return nullptr;
}

void CellReceiver::observe_pilots(Block block, float chip_power) {
  correlator_.correlate(front_end_.branches(), block, scrambling_.chips(),
                        estimator_.wanted_tiles(), estimator_.observation());
  estimator_.update(chip_power / kBlockChips);
}

void CellReceiver::equalise(Slot slot) {
  slot_.slot = slot;
  noise_power_ = noise_.noise_power(input_power_);
  if (mpic_) {
    for (int half = 0; half < 2; ++half) {
      if (half == 0 || is_fast()) estimate(half);
      mpic_->receive({front_end_.branches(), scrambling_.chips(), channel_, covariance_.all}, half,
                     sync_canceller_, slot_);
    }
    return;
  }
  Crew alone(0);
  equaliser_.equalise(
      {front_end_.branches(), scrambling_.chips(), *this, covariance_, noise_power_,
       sync_canceller_, crew_ != nullptr ? *crew_ : alone, effort_ == ReceiverEffort::full},
      slot_);
  noise_.update(slot_, pilot_channels_);
  if (!equaliser_.is_cancelling()) refined_precision_ = {};
}

bool CellReceiver::is_fast() const {
  if (effort_ == ReceiverEffort::least) return false;
  return config_.true_channel != nullptr || estimator_.doppler() > kFastCyclesPerBlock;
}

const ChannelPaths& CellReceiver::estimate(int half) {
  if (config_.true_channel != nullptr) {
    config_.true_channel->channel_at(slot_.slot.first_chip() + (2 * half + 1) * kHalfSlotChips / 2,
                                     timing_, config_.ports, channel_);
  } else {
    estimator_.estimate(is_fast() ? first_half + half : whole_slot, channel_,
                        refined_precision_[0] > 0);
  }
  return channel_;
}

void CellReceiver::refine(int block, const ChannelPaths& estimate,
                          std::span<const ChannelPaths::LinkGains> errors,
                          std::span<const float> precision_by_port) {
  constexpr float kPrecisionGain = 1.0F / 32;
  if (config_.true_channel != nullptr) return;
  const int ports = static_cast<int>(precision_by_port.size());
  for (int port = 0; port < ports; ++port) {
    float& precision = refined_precision_[port];
    precision =
        precision > 0 ? precision + kPrecisionGain * (precision_by_port[port] - precision) : 1;
    for (int antenna = 0; antenna < config_.antennas; ++antenna) {
      const int link = link_index(config_.ports, antenna, port);
      PathSet::Gains modes;
      PathSet::Gains link_errors;
      for (int p = 0; p < estimate.size; ++p) {
        modes[p] = estimate.modes[p][link];
        link_errors[p] = errors[p][link];
      }
      estimator_.refine(kBlocksPerSlot + kLookaheadBlocks - 1 - block, link, modes, link_errors);
      // The two ports of a code have the same channels, so they can share a filter.
      estimator_.set_refined_precision(link, refined_precision_[port - port % 2]);
    }
  }
}

void CellReceiver::track() {
  if (config_.true_channel != nullptr) estimator_.estimate(whole_slot, newest_channel_);
  const ChannelPaths& estimated = config_.true_channel != nullptr ? newest_channel_ : channel_;
  timing_.track(front_end_.filtered_end(), estimator_.take_lateness_chips(estimated),
                estimator_.take_rotation_rad());
  // The timing loop holds the paths where they are, which alone would let both wander together.
  const float mean_delay = estimator_.mean_delay_chips();
  if (slot_.slot.in_frame() == 0 && std::abs(mean_delay) > kFreeDelayChips) {
    const int steps = mean_delay > 0 ? 1 : -1;
    timing_.delay(static_cast<double>(steps) / PathDelay::kStepsPerChip);
    estimator_.shift_paths(-steps);
  }
}

void CellReceiver::expect_format(const SharedChannelFormat& format) {
  if (mpic_) mpic_->expect_format(format);
}

void CellReceiver::expect_beam(const Precoding& precoding, float power) {
  if (mpic_) mpic_->expect_precoding(precoding);
  const Precoding common = common_precoding(config_.cell);
  const float common_power = std::max(1 - config_.cell.power.cpich - power, 0.0F);
  covariance_ = {};
  for (int row = 0; row < config_.ports; ++row) {
    for (int column = 0; column < config_.ports; ++column) {
      if (row != column && precoding.sttd) continue;
      covariance_.all[row][column] = covariance_.own[row][column] =
          power * precoding.weights[row] * std::conj(precoding.weights[column]);
    }
    const float pilot = pilot_amplitude(config_.cell, row);
    covariance_.all[row][row] += pilot * pilot + common_power * power_of(common.weights[row]);
  }
}

void CellReceiver::expect_beams(std::span<const Weights> beams, float power) {
  expect_beam({Weights{}}, power);
  if (mpic_) mpic_->expect_precoding({beams.front()});
  const float each = power / static_cast<float>(beams.size());
  for (const Weights& beam : beams) {
    for (int row = 0; row < config_.ports; ++row) {
      for (int column = 0; column < config_.ports; ++column) {
        covariance_.all[row][column] += each * beam[row] * std::conj(beam[column]);
        covariance_.own[row][column] += each * beam[row] * std::conj(beam[column]);
      }
    }
  }
}

const BeamForecast* CellReceiver::forecast() { return forecast_for(channel_, forecast_); }

const BeamForecast* CellReceiver::predicted_forecast() {
  return forecast_for(newest_channel_, predicted_forecast_);
}

const BeamForecast* CellReceiver::forecast_for(const ChannelPaths& channel,
                                               BeamForecast& forecast) const {
  constexpr float kEchoShare = 0.6F;  // The rest comes on time, and so is orthogonal.
  constexpr float kMostSinr = 6000;
  if (!cancels(config_) || effort_ != ReceiverEffort::full || channel.size == 0 ||
      !(noise_power_ > 0))
    return nullptr;
  float link_power = 0;
  for (int link = 0; link < config_.ports * config_.antennas; ++link)
    link_power += channel.power(link);
  const float left = equaliser_.is_cancelling() ? kEchoShare * equaliser_.uncancelled_power() : 0;
  forecast.update(
      channel, config_.ports,
      noise_power_ + link_power * (1 / kMostSinr +
                                   left / static_cast<float>(config_.ports * config_.antennas)));
  return &forecast;
}

WeightMatrix CellReceiver::newest_gram() {
  if (config_.true_channel != nullptr) return true_gram(0);
  estimator_.estimate(newest_block, newest_channel_);
  return gram_of(newest_channel_);
}

WeightMatrix CellReceiver::predicted_gram() {
  if (!predictor_) return newest_gram();
  if (config_.true_channel != nullptr) return true_gram(std::llround(config_.prediction_chips));
  estimator_.estimate(*predictor_, 0, newest_channel_);
  return gram_of(newest_channel_);
}

WeightMatrix CellReceiver::true_gram(ChipTime chips_ahead) {
  const ChipTime chip = newest_pilots().first_chip() + kBlockChips / 2 + chips_ahead;
  config_.true_channel->channel_at(chip, timing_, config_.ports, newest_channel_);
  return gram_of(newest_channel_);
}

float CellReceiver::gain_per_channel_power() const {
  float gain = 0;
  float power = 0;
  for (int port = 0; port < config_.ports; ++port) gain += slot_.gains[1][port][port].real();
  for (int link = 0; link < config_.ports * config_.antennas; ++link) power += channel_.power(link);
  return power > 0 ? gain / power : 0;
}

WeightMatrix CellReceiver::gram_of(const ChannelPaths& channel) const {
  return port_gram(channel, config_.ports, config_.antennas);
}

}  // namespace utralab
