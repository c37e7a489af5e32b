// Max-log soft bits from trees of candidates, with one received vector in each lane.
//
// Minus the log-likelihood of the symbols x is, but for a constant, the sum over the streams of
// |x - u|² / v - |x|². There u is a stream's MMSE estimate given the symbols before it, and v that
// estimate's variance; the second term takes back the MMSE filter's Gaussian prior.
//
// A tree tries every point on its first layers. On each further one it takes the best point, given
// those above. Every stream is tried in full in some tree, so every bit has a rival. If just one
// layer is left to decide, the result is exact.
#pragma once

#include "common/feedback/stream_errors.h"
#include "ue/detect/constellation.h"

namespace utralab {

struct SearchLayer {
  int stream = 0;
  float precision = 1;   ///< 1 / v
  float unbiasing = 1;   ///< The point nearest to this times u is the best.
  Weights regression{};  ///< On each later layer's u, from the next one on, of this one's x - u.
};

struct MlSearch {
  /// `errors` has no stream cancelled. A tree has up to `candidates` leaves, or `points` if more.
  MlSearch(const StreamErrors& errors, int stream_count, int points, int candidates);

  int streams;
  int full_layers = 1;
  int tree_count = 0;
  std::array<std::array<SearchLayer, kMaxStreams>, kMaxStreams> trees{};
};

/// `estimates` has each stream's linear MMSE estimates. Its rows are read up to the next
/// multiple of kVectorFloats. Stream s's soft bits start at soft[s * stream_stride].
void search_soft_bits(const MlSearch& search, const Constellation& constellation,
                      ConstSignals estimates, SoftBit* soft, int stream_stride);

}  // namespace utralab
