// Multipath channel estimation from pilots, for both ends of the link.
//
// Lag profiles are reduced to the few modes of the paths that PathFinder follows, and each mode is
// filtered in time by the Wiener filter for its own SNR and the measured Doppler spread.
#pragma once

#include <array>

#include "common/base/signal.h"
#include "common/dsp/wiener_bank.h"
#include "common/phy/estimation/doppler_estimator.h"
#include "common/phy/estimation/path_finder.h"

namespace utralab {

class ChannelEstimator {
 public:
  struct Config {
    int links = 1;
    int observations_per_slot = 1;
    /// Estimates are divided by these. Links with the same value share a filter.
    std::array<float, kMaxLinks> pilot_amplitudes{};
    bool chip_spaced = false;  ///< See PathFinder.
    bool refinable = false;    ///< It keeps a second history, for refine().
  };

  /// The bank gives the instants that estimate() can aim at, and must outlive the estimator.
  ChannelEstimator(const Config& config, const WienerBank& bank);

  void reset();
  /// Forgets the gains and keeps the paths, after a gap in the observations.
  void forget_gains() { history_count_ = 0; }

  /// The caller fills these tiles of observation(), one channel a link, and calls update().
  TileMask wanted_tiles() const { return tiles_; }
  Signals observation() { return observation_.view(); }
  /// `noise_power` is the variance of each lag. It must be positive.
  void update(float noise_power);

  /// Replaces a link's observation of `age` before the newest by a better one: `modes`, plus a lag
  /// profile with `errors` at the paths. Both are in the units of estimate(). Only estimate() uses
  /// it.
  void refine(int age, int link, const PathSet::Gains& modes, PathSet::Gains errors);
  /// How many times less noise the refined observations of a link have. 1 until they come.
  void set_refined_precision(int link, float precision) { precisions_[link] = precision; }

  /// With `refined`, for an instant among observations that have been refined.
  void estimate(int target, ChannelPaths& channel, bool refined = false) const {
    estimate(*bank_, target, channel, refined);
  }
  void estimate(const WienerBank& bank, int target, ChannelPaths& channel,
                bool refined = false) const;

  const PathSet& paths() const { return paths_; }
  /// The tiles that the paths need, without the scout's.
  TileMask path_tiles() const { return finder_.path_tiles(); }
  bool signal_present() const { return finder_.signal_present(); }
  /// In cycles an observation.
  float doppler() const { return doppler_; }
  /// The paths' mean delay, weighted by power.
  float mean_delay_chips() const;

  /// How far the pilots turned in each observation since the last call. It reads low in a fade.
  float take_rotation_rad();
  /// How much later than `channel` the pilots came since the last call. It reads low in a fade.
  float take_lateness_chips(const ChannelPaths& channel);
  /// Moves every path, because the receiver's timing moved the other way.
  void shift_paths(int delay_steps);

 private:
  using Rows = std::array<float, kMaxPaths * 2 * kMaxLinks>;

  float* history_row(int mode, int row);
  const float* history_row(int mode, int row) const;
  void add_to_snapshot(float noise_power);
  void finish_snapshot();
  void adopt_paths();
  void choose_tiles();
  void add_to_history(float noise_power);

  Config config_;
  const WienerBank* bank_;
  int part_;   ///< Floats for each link's real and imaginary part, padded to a vector.
  int width_;  ///< Of a row: that as it was observed, and if refinable again as it was refined.
  std::array<float, kMaxLinks> precisions_{};

  PathFinder finder_;
  PathSet paths_;
  TileMask tiles_ = kAllTiles;
  int scouted_tile_ = 0;
  TileMask needed_tiles_ = 0;
  std::int64_t snapshots_without_news_ = 0;
  SignalBuffer observation_;

  SignalBuffer snapshot_;
  int snapshot_count_ = 0;
  float snapshot_noise_ = 0;
  int observations_since_fit_ = 0;

  AlignedVector<float> history_;  ///< [mode][row][width]; the newest row is history_end_ - 1.
  AlignedVector<float> spare_history_;
  int history_end_ = WienerBank::kLongest;
  int history_count_ = 0;

  DopplerEstimator doppler_estimator_;
  float doppler_ = 0;
  float noise_power_ = 0;
  float pilot_power_ = 0;  ///< The mean of a link.

  float rotation_sum_ = 0;
  int rotation_count_ = 0;
  Rows slope_sums_{};
  int slope_count_ = 0;
};

}  // namespace utralab
