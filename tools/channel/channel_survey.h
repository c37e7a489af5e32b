// The statistics of a channel model over many drops, and its gains in each.
#pragma once

#include <array>
#include <complex>
#include <functional>
#include <map>
#include <span>
#include <vector>

#include "tools/channel/channel_settings.h"
#include "tools/channel/fading/fading_model.h"

namespace utralab {

struct ChannelSurvey {
  static constexpr int kDelayBinsPerChip = 4;
  using Spectrum = std::array<double, 360>;  ///< Mean power in each degree, from -180 on.

  /// One value for each drop. A tapped delay line with a correlation matrix has no Node B spread.
  std::vector<double> delay_spread_us;
  std::vector<double> nodeb_spread_deg;
  std::vector<double> ue_spread_deg;
  std::vector<double> ue_circular_spread_deg;
  std::vector<double> dynamic_range_db;  ///< From the weakest path to the strongest.
  std::vector<double> resolvable_paths;
  std::vector<double> path_powers_db;  ///< Of all paths of all drops.
  double line_of_sight_share = 0;

  std::map<int, double> delay_profile;  ///< Mean power, by the nearest bin.
  Spectrum nodeb_spectrum{};
  Spectrum ue_spectrum{};

  /// From the gains: the mean of their power summed over the paths, and each antenna's correlation
  /// with the first of its array, E[h conj(h_first)].
  double mean_gain = 0;
  std::vector<std::complex<double>> nodeb_correlation;
  std::vector<std::complex<double>> ue_correlation;
};

/// Takes one drop's downlink gains at time 0, [path][UE antenna][Node B antenna]. Every call has as
/// many: where ray splitting makes the number of taps vary, zeros fill up to twelve.
using GainSink = std::function<void(std::span<const Complex>)>;

/// The first drop has the seed of `settings`, and the others seeds that follow from it.
ChannelSurvey survey_channel(ChannelSettings settings, int nodeb_antennas, int ue_antennas,
                             int drops, const GainSink& sink = {});

double mean_of(std::span<const double> values);

}  // namespace utralab
