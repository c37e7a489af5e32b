#include "common/phy/estimation/path_finder.h"

#include <algorithm>
#include <cmath>

namespace utralab {
namespace {

// How unlikely, in standard deviations of a normal variable, noise alone must make an energy.
constexpr float kSigmasToAdd = 5;
constexpr float kSigmasToKeep = 2;
constexpr float kSigmasOfPresence = 4.5F;

// The share of its pulse that the other paths must leave to a path. They match a spacing of about
// 0.2 and 0.1 chip from one neighbour.
constexpr float kLeastShareToAdd = 0.12F;
constexpr float kLeastShareToKeep = 0.02F;

constexpr float kLongestStepChips = 0.15F;
constexpr int kGuardLags = 11;  // Correlated on both sides of a path, to see its neighbours.

/// The quantile of a chi-squared variable, by Wilson and Hilferty's approximation.
float noise_energy_limit(int degrees, float sigmas) {
  const float variance = 2 / (9 * static_cast<float>(degrees));
  const float root = 1 - variance + sigmas * std::sqrt(variance);
  return static_cast<float>(degrees) * root * root * root;
}

}  // namespace

PathFinder::PathFinder(int links, bool chip_spaced) : links_(links), chip_spaced_(chip_spaced) {
  prepare_path_tables();
  for (Snapshot& snapshot : snapshots_) snapshot.profiles = SignalBuffer(links, kLags);
  fingers_.reserve(kMaxPaths);
}

void PathFinder::reset() {
  for (Snapshot& snapshot : snapshots_) snapshot.tiles = 0;
  snapshot_count_ = 0;
  fingers_.clear();
  paths_ = {};
  signal_present_ = false;
}

void PathFinder::add_snapshot(ConstSignals profiles, TileMask tiles, float noise_power) {
  Snapshot& snapshot = snapshots_[snapshot_count_++ % kSnapshots];
  snapshot.tiles = tiles;
  snapshot.noise_power = noise_power;
  snapshot.profiles.view().clear();
  const float scale = std::sqrt(2 / noise_power);
  for (int link = 0; link < links_; ++link) {
    const ConstSignal in = profiles[link];
    const Signal out = snapshot.profiles[link];
    for_each_tile(tiles, [&](int first) {
      for (int lag = first; lag < first + kTileLags; ++lag) out.set(lag, scale * in[lag]);
    });
  }
}

void PathFinder::fit(int most_changes) {
  std::ranges::sort(fingers_, std::greater(), [](const Finger& f) { return f.sums.value_energy; });
  rebuild_paths();
  measure();
  for (int change = 0;; ++change) {
    refine_delays();
    const bool changed = change < most_changes && (drop_path() || add_path());
    rebuild_paths();
    if (!changed) return;
    measure();
    // A new path starts on the half-chip grid. Left there, its error would pass for another path.
    refine_delays();
    rebuild_paths();
    measure();
  }
}

void PathFinder::shift(int delay_steps) {
  for (Finger& finger : fingers_) {
    finger.delay.steps =
        std::clamp(finger.delay.steps + delay_steps, PathDelay::kLeast, PathDelay::kMost);
  }
  rebuild_paths();
}

TileMask PathFinder::path_tiles() const {
  TileMask tiles = 0;
  for (const PathDelay delay : paths_.delays()) {
    tiles |= 1U << (delay.lag() - kGuardLags) / kTileLags;
    tiles |= 1U << (delay.lag() + kGuardLags) / kTileLags;
  }
  return tiles;
}

void PathFinder::measure() {
  unexplained_energy_.fill(0);
  mode_power_.fill(0);
  for (Finger& finger : fingers_) finger.sums = {};
  const int stored = static_cast<int>(std::min<std::int64_t>(snapshot_count_, kSnapshots));
  for (int s = 0; s < stored; ++s) {
    float explained = 0;
    for (int link = 0; link < links_; ++link) {
      explained += measure_profile(snapshots_[s], snapshots_[s].profiles[link].re);
      explained += measure_profile(snapshots_[s], snapshots_[s].profiles[link].im);
    }
    if (s == (snapshot_count_ - 1) % kSnapshots) {
      signal_present_ =
          paths_.size() > 0 &&
          explained > noise_energy_limit(2 * links_ * paths_.size(), kSigmasOfPresence);
    }
  }
  for (int m = 0; m < paths_.size(); ++m) {
    const int profiles = std::max(profiles_covering(paths_[m].lag()), 1);
    mode_power_[m] = std::max(mode_power_[m], 0.0F) / static_cast<float>(profiles);
  }
}

float PathFinder::measure_profile(const Snapshot& snapshot, const float* profile) {
  PathSet::Values values{};
  for (int p = 0; p < paths_.size(); ++p) {
    values[p] = paths_[p].value_in(profile);
    fingers_[p].sums.value_energy += values[p] * values[p];
  }
  paths_.values_to_modes(values.data());
  float explained = 0;
  for (int m = 0; m < paths_.size(); ++m) {
    if (!has_lag(snapshot.tiles, paths_[m].lag())) continue;
    explained += values[m] * values[m];
    mode_power_[m] += (values[m] * values[m] - 1) * snapshot.noise_power;
  }
  paths_.modes_to_gains(values.data());

  std::array<float, kLags> rest;
  std::copy_n(profile, kLags, rest.begin());
  for (int p = 0; p < paths_.size(); ++p) {
    const auto pulse = paths_[p].pulse();
    float* under_pulse = &rest[paths_[p].first_pulse_lag()];
    for (std::size_t k = 0; k < pulse.size(); ++k) under_pulse[k] -= values[p] * pulse[k];
  }
  for (int p = 0; p < paths_.size(); ++p) {
    fingers_[p].sums.gain_energy += values[p] * values[p];
    fingers_[p].sums.gain_times_slope += values[p] * paths_[p].slope_in(rest.data());
  }
  for_each_tile(snapshot.tiles, [&](int first) {
    for (int lag = first; lag < first + kTileLags; ++lag) {
      unexplained_energy_[lag] += rest[lag] * rest[lag];
    }
  });
  return explained;
}

void PathFinder::refine_delays() {
  for (Finger& finger : fingers_) {
    if (chip_spaced_ || finger.sums.gain_energy <= 0) continue;
    // One Gauss-Newton step.
    const float chips =
        std::clamp(finger.sums.gain_times_slope / (kPulseCurvature * finger.sums.gain_energy),
                   -kLongestStepChips, kLongestStepChips);
    const int steps = static_cast<int>(std::lround(chips * PathDelay::kStepsPerChip));
    finger.delay.steps =
        std::clamp(finger.delay.steps + steps, PathDelay::kLeast, PathDelay::kMost);
  }
}

bool PathFinder::drop_path() {
  int weakest = -1;
  float least_energy = 0;
  for (int p = 0; p < paths_.size(); ++p) {
    const float share = paths_.distinct_share(p);
    const float own_energy = fingers_[p].sums.gain_energy * share;
    // Older snapshots may not cover a young path's tile.
    const bool faded = snapshot_count_ - fingers_[p].born >= kSnapshots &&
                       own_energy < noise_energy_limit(2 * links_ * kSnapshots, kSigmasToKeep);
    if ((faded || share < kLeastShareToKeep) && (weakest < 0 || own_energy < least_energy)) {
      weakest = p;
      least_energy = own_energy;
    }
  }
  if (weakest >= 0) fingers_.erase(fingers_.begin() + weakest);
  return weakest >= 0;
}

bool PathFinder::add_path() {
  if (paths_.size() == kMaxPaths) return false;
  float best_margin = 1;
  PathDelay best;
  for (int first = 0; first < kLags; first += kTileLags) {
    const int profiles = profiles_covering(first);
    if (profiles == 0) continue;
    const float limit = noise_energy_limit(profiles, kSigmasToAdd);
    for (int lag = first; lag < first + kTileLags; lag += chip_spaced_ ? 2 : 1) {
      const PathDelay delay{lag * PathDelay::kStepsPerLag};
      if (unexplained_energy_[lag] < best_margin * limit * kLeastShareToAdd) continue;
      if (delay.steps < PathDelay::kLeast || delay.steps > PathDelay::kMost) continue;
      float share = 1;
      for (const float mode : paths_.modes_of(delay)) share -= mode * mode;
      if (share >= kLeastShareToAdd && unexplained_energy_[lag] > best_margin * limit * share) {
        best_margin = unexplained_energy_[lag] / (limit * share);
        best = delay;
      }
    }
  }
  if (best_margin > 1) fingers_.push_back({best, snapshot_count_, {}});
  return best_margin > 1;
}

void PathFinder::rebuild_paths() {
  std::array<PathDelay, kMaxPaths> delays;
  std::ranges::transform(fingers_, delays.begin(), &Finger::delay);
  paths_ = PathSet(std::span(delays).first(fingers_.size()));
}

int PathFinder::profiles_covering(int lag) const {
  const auto covers = [&](const Snapshot& snapshot) { return has_lag(snapshot.tiles, lag); };
  return 2 * links_ * static_cast<int>(std::ranges::count_if(snapshots_, covers));
}

}  // namespace utralab
