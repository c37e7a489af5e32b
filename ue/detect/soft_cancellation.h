// The two steps of MMSE V-BLAST with soft cancellation, with one received vector in each lane.
//
// Each vector has its own estimates of the streams and its own covariance of their errors. A
// stream's soft decision corrects the others' estimates, and its variance says how much of their
// error is gone. A sure decision thus gives classical V-BLAST, and a hopeless one linear MMSE.
#pragma once

#include "common/feedback/stream_errors.h"

namespace utralab {

/// Rows are as long as the estimates, a multiple of kVectorFloats. Streams are in their order of
/// detection.
struct LaneEstimates {
  Signals means;
  Signals covariance;  ///< Its lower triangle, row by row.

  Signal entry(int row, int column) const { return covariance[row * (row + 1) / 2 + column]; }
};

/// What was heard of one stream, without the Gaussian prior, as demodulate() takes it.
void match_stream(const LaneEstimates& estimates, int stream, Signal matched, float* gains);

/// Updates the later streams with a stream's soft decisions.
void cancel_stream(const LaneEstimates& estimates, int stream, ConstSignal decisions,
                   const float* variances);

}  // namespace utralab
