#include "ue/cell/cell_receiver.h"

#include <cmath>
#include <utility>

#include "common/dsp/kernels.h"
#include "common/phy/physical/common_channels.h"
#include "common/phy/physical/link_timing.h"

namespace utralab {
namespace {

constexpr int kLookaheadBlocks = kEstimateLookaheadChips / kBlockChips;
// Four streams of so many chips stay in the first-level cache until they are despread.
constexpr int kPieceChips = kSlotChips / 8;
static_assert(kPieceChips >= kSyncChips);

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

ChannelEstimator::Config downlink_estimator_config(const CellReceiver::Config& config) {
  ChannelEstimator::Config estimator{.links = config.ports * config.antennas,
                                     .observations_per_slot = kBlocksPerSlot,
                                     .chip_spaced = config.chip_rate};
  for (int link = 0; link < estimator.links; ++link) {
    estimator.pilot_amplitudes[link] = pilot_amplitude(config.cell, link % config.ports);
  }
  return estimator;
}

}  // namespace

CellReceiver::CellReceiver(const Config& config)
    : config_(config),
      front_end_(config.antennas, kBranchHistoryChips, config.chip_rate),
      correlator_(config.cell, config.antennas, config.chip_rate),
      estimator_(downlink_estimator_config(config), downlink_wiener_bank()),
      equaliser_(config.kind, config.ports, config.antennas),
      streams_(config.ports, kPieceChips),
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
  std::swap(streams_, other.streams_);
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
    if (config_.true_channel == nullptr) observe_pilots(block, *chip_power);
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
  const float noise_power = noise_.noise_power(input_power_);
  const bool fast = config_.true_channel != nullptr || estimator_.doppler() > kFastCyclesPerBlock;
  for (int half = 0; half < 2; ++half) {
    const int chip = half * kHalfSlotChips;
    if (config_.true_channel != nullptr) {
      config_.true_channel->channel_at(slot.first_chip() + chip + kHalfSlotChips / 2, config_.ports,
                                       channel_);
    } else if (fast || half == 0) {
      estimator_.estimate(fast ? first_half + half : whole_slot, channel_);
    }
    if (mpic_) {
      mpic_->receive({front_end_.branches(), scrambling_.chips(), channel_, covariance_}, half,
                     sync_canceller_, slot_);
    } else {
      equalise_half(half, fast || half == 0, noise_power);
    }
  }
  if (!mpic_) noise_.update(slot_, pilot_channels_);
}

void CellReceiver::equalise_half(int half, bool redesign, float noise_power) {
  if (redesign) equaliser_.design(channel_, covariance_, noise_power);
  slot_.gains[half] = equaliser_.gain();
  for (int chip = 0; chip < kHalfSlotChips; chip += kPieceChips)
    equalise_piece(half * kHalfSlotChips + chip);
}

void CellReceiver::equalise_piece(int chip_in_slot) {
  const Slot slot = slot_.slot;
  const ConstSignal scrambling =
      scrambling_.chips().slice(slot.chip_in_frame() + chip_in_slot, kPieceChips);
  const Signals grids = slot_.grids.view().slice(chip_in_slot, kPieceChips);
  if (chip_in_slot > 0) {
    return equaliser_.apply_and_despread(front_end_.branches(), slot.first_chip() + chip_in_slot,
                                         scrambling, streams_.view(), grids);
  }
  equaliser_.apply(front_end_.branches(), slot.first_chip(), streams_.view());
  sync_canceller_.cancel(slot.in_frame(), equaliser_.gain(), streams_.view());
  for (int port = 0; port < config_.ports; ++port)
    despread(streams_[port], scrambling, grids[port]);
}

void CellReceiver::track() {
  timing_.track(front_end_.filtered_end(), estimator_.take_lateness_chips(channel_),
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
      covariance_[row][column] =
          power * precoding.weights[row] * std::conj(precoding.weights[column]);
    }
    const float pilot = pilot_amplitude(config_.cell, row);
    covariance_[row][row] += pilot * pilot + common_power * power_of(common.weights[row]);
  }
}

void CellReceiver::expect_beams(std::span<const Weights> beams, float power) {
  expect_beam({Weights{}}, power);
  if (mpic_) mpic_->expect_precoding({beams.front()});
  const float each = power / static_cast<float>(beams.size());
  for (const Weights& beam : beams) {
    for (int row = 0; row < config_.ports; ++row) {
      for (int column = 0; column < config_.ports; ++column) {
        covariance_[row][column] += each * beam[row] * std::conj(beam[column]);
      }
    }
  }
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
  config_.true_channel->channel_at(chip, config_.ports, newest_channel_);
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
