#include "common/phy/estimation/channel_estimator.h"

#include <algorithm>
#include <bitset>
#include <utility>

#include "common/base/air_time.h"
#include "common/dsp/kernels.h"

namespace utralab {
namespace {

constexpr int kHistoryRows = 2 * WienerBank::kLongest;
constexpr int kDopplerMemorySlots = 300;
constexpr int kNoiseMemory = 16;
constexpr float kSnapshotCycles = 0.12F;  // Of the Doppler shift: averaging then loses 0.1 dB.
constexpr int kRotationLag = 3;

// After this many snapshots in which no tile gained a path, only one in so many has a scout.
constexpr int kEagerScouting = 2 * kTiles;
constexpr int kRestfulScouting = 3;

// A filter for too low a Doppler spread costs far more than one for too high a spread.
constexpr float kDopplerMargin = 1.25F;

// Of two close paths, the mode of the second is weak on average but not at every instant.
constexpr float kLeastModeShare = 1e-4F;

}  // namespace

ChannelEstimator::ChannelEstimator(const Config& config, const WienerBank& bank)
    : config_(config),
      bank_(&bank),
      part_(padded_to_vectors(2 * config.links)),
      width_(config.refinable ? 2 * part_ : part_),
      finder_(config.links, config.chip_spaced),
      observation_(config.links, kLags),
      snapshot_(config.links, kLags),
      history_(kMaxPaths * kHistoryRows * width_),
      spare_history_(history_.size()),
      doppler_estimator_(kDopplerMemorySlots * config.observations_per_slot) {
  precisions_.fill(1);
}

void ChannelEstimator::reset() {
  finder_.reset();
  paths_ = {};
  tiles_ = kAllTiles;
  needed_tiles_ = 0;
  snapshot_.view().clear();
  snapshot_count_ = observations_since_fit_ = history_count_ = rotation_count_ = slope_count_ = 0;
  snapshot_noise_ = doppler_ = noise_power_ = pilot_power_ = rotation_sum_ = 0;
  slope_sums_.fill(0);
  doppler_estimator_ = DopplerEstimator(kDopplerMemorySlots * config_.observations_per_slot);
}

float* ChannelEstimator::history_row(int mode, int row) {
  return &history_[(mode * kHistoryRows + row) * width_];
}
const float* ChannelEstimator::history_row(int mode, int row) const {
  return &history_[(mode * kHistoryRows + row) * width_];
}

void ChannelEstimator::update(float noise_power) {
  noise_power_ += (noise_power - noise_power_) / (noise_power_ > 0 ? kNoiseMemory : 1.0F);
  const bool had_paths = paths_.size() > 0;
  // The history comes first, since a new path may lie outside this observation's tiles.
  if (had_paths) add_to_history(noise_power);
  add_to_snapshot(noise_power);
  if (!had_paths && paths_.size() > 0) add_to_history(noise_power);
}

void ChannelEstimator::add_to_snapshot(float noise_power) {
  for (int link = 0; link < config_.links; ++link) {
    const Signal sum = snapshot_[link];
    const ConstSignal newest = observation_[link];
    for_each_tile(tiles_, [&](int first) {
      for (int lag = first; lag < first + kTileLags; ++lag) sum.re[lag] += newest.re[lag];
      for (int lag = first; lag < first + kTileLags; ++lag) sum.im[lag] += newest.im[lag];
    });
  }
  snapshot_noise_ += noise_power;
  ++observations_since_fit_;
  const int slot = config_.observations_per_slot;
  const bool settled = paths_.size() > 0 && finder_.has_all_snapshots();
  if (++snapshot_count_ % slot != 0) return;
  if (settled && snapshot_count_ < kSlotsPerFrame * slot &&
      static_cast<float>(snapshot_count_ + slot) * doppler_ < kSnapshotCycles) {
    return;
  }
  finish_snapshot();
  if (!settled || observations_since_fit_ >= kSlotsPerFrame * slot) {
    finder_.fit(settled ? 1 : 4);
    observations_since_fit_ = 0;
    adopt_paths();
  }
  choose_tiles();
}

void ChannelEstimator::choose_tiles() {
  const TileMask needed = finder_.path_tiles();
  snapshots_without_news_ = (needed & ~needed_tiles_) != 0 ? 0 : snapshots_without_news_ + 1;
  needed_tiles_ = needed;
  tiles_ = needed != 0 ? needed : kAllTiles;
  if (snapshots_without_news_ > kEagerScouting && snapshots_without_news_ % kRestfulScouting != 0)
    return;
  for (int tries = 0; tries < kTiles; ++tries) {
    scouted_tile_ = (scouted_tile_ + 1) % kTiles;
    if (!has_lag(tiles_, scouted_tile_ * kTileLags)) break;
  }
  tiles_ |= 1U << scouted_tile_;
}

void ChannelEstimator::finish_snapshot() {
  const auto count = static_cast<float>(snapshot_count_);
  for (int link = 0; link < config_.links; ++link) {
    const Signal sum = snapshot_[link];
    for_each_tile(tiles_, [&](int first) {
      for (int lag = first; lag < first + kTileLags; ++lag) sum.set(lag, sum[lag] / count);
    });
  }
  finder_.add_snapshot(snapshot_.view(), tiles_, snapshot_noise_ / (count * count));
  snapshot_.view().clear();
  snapshot_count_ = 0;
  snapshot_noise_ = 0;
}

void ChannelEstimator::adopt_paths() {
  const PathSet& fitted = finder_.paths();
  if (fitted.size() == 0) history_count_ = 0;
  // Each new mode is a mix of the old ones: projection[new][old].
  std::array<PathSet::Values, kMaxPaths> projection{};
  for (int p = 0; p < fitted.size(); ++p) projection[p] = paths_.modes_of(fitted[p]);
  fitted.values_to_modes(projection[0].data(), kMaxPaths);
  const int kept = history_count_ * width_;
  for (int m = 0; m < fitted.size() && kept > 0; ++m) {
    const int first_row = m * kHistoryRows + WienerBank::kLongest - history_count_;
    mix_rows(history_row(0, history_end_ - history_count_), kHistoryRows * width_,
             std::span(projection[m]).first(paths_.size()),
             std::span(spare_history_).subspan(first_row * width_, kept));
  }
  history_.swap(spare_history_);
  history_end_ = WienerBank::kLongest;

  paths_ = fitted;
  pilot_power_ = 0;
  for (int m = 0; m < paths_.size(); ++m) pilot_power_ += finder_.mode_power(m);
  doppler_ = doppler_estimator_.doppler();
  slope_sums_.fill(0);
  slope_count_ = 0;
}

void ChannelEstimator::add_to_history(float noise_power) {
  if (history_end_ == kHistoryRows) {
    for (int m = 0; m < paths_.size(); ++m) {
      std::copy_n(history_row(m, WienerBank::kLongest), WienerBank::kLongest * width_,
                  history_row(m, 0));
    }
    history_end_ = WienerBank::kLongest;
  }
  const int used = 2 * config_.links;
  Rows rows;
  for (int p = 0; p < paths_.size(); ++p) {
    for (int i = 0; i < used; ++i) {
      const float* profile = i % 2 == 0 ? observation_[i / 2].re : observation_[i / 2].im;
      rows[p * used + i] = paths_[p].value_in(profile);
      slope_sums_[p * used + i] += paths_[p].slope_in(profile);
    }
  }
  ++slope_count_;
  paths_.values_to_modes(rows.data(), used);
  for (int m = 0; m < paths_.size(); ++m) {
    float* newest = history_row(m, history_end_);
    for (int first = 0; first < width_; first += part_)
      std::copy_n(&rows[m * used], used, newest + first);
    if (history_count_ < kRotationLag) continue;
    const float* old = newest - kRotationLag * width_;
    for (int i = 0; i < used; i += 2)
      rotation_sum_ += newest[i + 1] * old[i] - newest[i] * old[i + 1];
  }
  if (history_count_ >= kRotationLag) ++rotation_count_;
  doppler_estimator_.update(history_row(0, history_end_), used, width_, history_count_,
                            noise_power * static_cast<float>(config_.links));
  ++history_end_;
  history_count_ = std::min(history_count_ + 1, WienerBank::kLongest);
}

void ChannelEstimator::refine(int age, int link, const PathSet::Gains& modes,
                              PathSet::Gains errors) {
  if (age >= history_count_) return;
  paths_.values_to_modes(reinterpret_cast<float*>(errors.data()), 2);
  for (int m = 0; m < paths_.size(); ++m) {
    const Complex value = config_.pilot_amplitudes[link] * (modes[m] + errors[m]);
    float* parts = history_row(m, history_end_ - 1 - age) + part_ + 2 * link;
    parts[0] = value.real();
    parts[1] = value.imag();
  }
}

void ChannelEstimator::estimate(const WienerBank& bank, int target, ChannelPaths& channel,
                                bool refined) const {
  channel.size = history_count_ > 0 ? paths_.size() : 0;
  const auto amplitudes = std::span(config_.pilot_amplitudes).first(config_.links);
  float mean_pilot_power = 0;
  for (const float amplitude : amplitudes) mean_pilot_power += amplitude * amplitude;
  mean_pilot_power /= static_cast<float>(config_.links);
  std::array<float, kMaxLinks> snr_scales{};
  for (int link = 0; link < config_.links; ++link) {
    snr_scales[link] =
        amplitudes[link] * amplitudes[link] / mean_pilot_power * (refined ? precisions_[link] : 1);
  }

  for (int m = 0; m < channel.size; ++m) {
    const float power = std::max(finder_.mode_power(m), kLeastModeShare * pilot_power_);
    // Links with one SNR share a filter.
    std::bitset<kMaxLinks> done;
    for (int first = 0; first < config_.links; ++first) {
      if (done[first]) continue;
      const auto weights = bank.weights(target, kDopplerMargin * doppler_,
                                        power / noise_power_ * snr_scales[first], history_count_);
      std::array<float, 2 * kMaxLinks> filtered;
      mix_rows(history_row(m, history_end_ - static_cast<int>(weights.size())) + width_ - part_,
               width_, weights, std::span(filtered).first(part_));
      for (int link = first; link < config_.links; ++link) {
        if (snr_scales[link] != snr_scales[first]) continue;
        channel.modes[m][link] =
            Complex(filtered[2 * link], filtered[2 * link + 1]) / amplitudes[link];
        done[link] = true;
      }
    }
    channel.delays[m] = paths_[m];
    channel.gains[m] = channel.modes[m];
  }
  if (channel.size > 0) {
    paths_.modes_to_gains(reinterpret_cast<float*>(channel.gains.data()), 2 * kMaxLinks);
  }
}

float ChannelEstimator::mean_delay_chips() const {
  float sum = 0;
  for (int m = 0; m < paths_.size(); ++m) sum += finder_.mode_power(m) * paths_[m].chips();
  return pilot_power_ > 0 ? sum / pilot_power_ : 0;
}

float ChannelEstimator::take_rotation_rad() {
  const float scale = pilot_power_ * static_cast<float>(config_.links * rotation_count_);
  const float sine = scale > 0 ? std::clamp(rotation_sum_ / scale, -1.0F, 1.0F) : 0;
  rotation_sum_ = 0;
  rotation_count_ = 0;
  return sine / kRotationLag;
}

float ChannelEstimator::take_lateness_chips(const ChannelPaths& channel) {
  constexpr float kFarthestChips = 0.5F;
  const int used = 2 * config_.links;
  float sum = 0;
  for (int p = 0; p < channel.size; ++p) {
    for (int link = 0; link < config_.links; ++link) {
      const Complex pilot = channel.gains[p][link] * config_.pilot_amplitudes[link];
      const float* slope = &slope_sums_[p * used + 2 * link];
      sum += pilot.real() * slope[0] + pilot.imag() * slope[1];
    }
  }
  const float scale =
      kPulseCurvature * pilot_power_ * static_cast<float>(config_.links * slope_count_);
  slope_sums_.fill(0);
  slope_count_ = 0;
  return scale > 0 ? std::clamp(sum / scale, -kFarthestChips, kFarthestChips) : 0;
}

void ChannelEstimator::shift_paths(int delay_steps) {
  finder_.shift(delay_steps);
  paths_ = finder_.paths();
}

}  // namespace utralab
