// The SINR after a linear MMSE space-time equaliser, at one instant (TR 25.996 Annex A).
#pragma once

#include <span>
#include <vector>

#include "common/base/random.h"
#include "common/base/signal.h"

namespace utralab {

/// How one stream of independent unit-power chips reaches the UE, its power and weights included.
struct StreamPaths {
  std::vector<double> delays_s{};
  std::vector<Complex> gains{};  ///< [path][UE antenna]
};

/// All that a UE hears.
struct Reception {
  std::vector<StreamPaths> streams{};
  std::vector<double> white_power{};  ///< For each UE antenna, in a chip: noise and weak sectors.
};

/// It covers the wanted stream's paths and a margin on either side. Undoing an echo takes several
/// times its delay, so the margin grows with the time from the first path to the last.
struct MmseFilter {
  int samples_per_chip = 2;
  int margin_chips = 8;
  double margin_spans = 3;
};

/// Step 2: adds to each gain of a stream an independent Gaussian error of this variance.
void add_estimation_error(StreamPaths& stream, double variance, Random& random);

/// That variance for a pilot with this share of its stream's power, averaged over so many chips
/// among the total power `input_power` (Io).
inline double pilot_estimation_variance(double input_power, double pilot_share, double chips) {
  return input_power / (pilot_share * chips);
}

/// Step 3: the SINR of a chip of stream `wanted`, with a filter that is designed for `estimate`.
/// Despreading multiplies it by the spreading factor and the code's share of the stream's power.
double mmse_sinr(const Reception& truth, const Reception& estimate, int wanted = 0,
                 MmseFilter filter = {});

}  // namespace utralab
