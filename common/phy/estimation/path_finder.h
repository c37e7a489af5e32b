// Finds, follows and drops a channel's paths, by least squares on its latest lag profiles.
#pragma once

#include <array>
#include <vector>

#include "common/base/signal.h"
#include "common/phy/estimation/path_set.h"

namespace utralab {

/// A snapshot is a lag profile averaged for as long as the channel stays coherent. The paths'
/// delays are common to all links and snapshots, and their gains are not.
class PathFinder {
 public:
  static constexpr int kSnapshots = 8;

  /// With `chip_spaced`, paths lie on whole chips, and the lags between them are not read.
  PathFinder(int links, bool chip_spaced);

  void reset();
  /// `noise_power` is the variance of each lag of `profiles`.
  void add_snapshot(ConstSignals profiles, TileMask tiles, float noise_power);
  /// Moves each path toward its best delay, and adds or drops up to `most_changes` paths.
  void fit(int most_changes);
  /// Moves every path, because the receiver's timing moved the other way.
  void shift(int delay_steps);

  const PathSet& paths() const { return paths_; }
  /// The tiles that the paths need.
  TileMask path_tiles() const;
  bool has_all_snapshots() const { return snapshot_count_ >= kSnapshots; }
  /// Of a link, without the noise, as of the last fit.
  float mode_power(int mode) const { return mode_power_[mode]; }
  /// Whether the paths held more than noise in the newest snapshot, as of the last fit.
  bool signal_present() const { return signal_present_; }

 private:
  struct Snapshot {
    SignalBuffer profiles;  ///< Scaled so that the noise in each real value has unit variance.
    TileMask tiles = 0;
    float noise_power = 0;
  };
  /// Sums over all real profiles.
  struct PathSums {
    float value_energy = 0;
    float gain_energy = 0;
    float gain_times_slope = 0;
  };
  struct Finger {
    PathDelay delay;
    std::int64_t born = 0;  ///< In snapshots.
    PathSums sums;
  };

  void measure();
  /// Returns the energy that the paths explain.
  float measure_profile(const Snapshot& snapshot, const float* profile);
  void refine_delays();
  bool drop_path();
  bool add_path();
  void rebuild_paths();
  int profiles_covering(int lag) const;

  int links_;
  bool chip_spaced_;
  std::array<Snapshot, kSnapshots> snapshots_;
  std::int64_t snapshot_count_ = 0;
  std::vector<Finger> fingers_;
  PathSet paths_;
  PathSet::Values mode_power_{};
  std::array<float, kLags> unexplained_energy_{};
  bool signal_present_ = false;
};

}  // namespace utralab
