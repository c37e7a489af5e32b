// The errors of the MMSE estimates of streams that share a code, as streams are cancelled.
#pragma once

#include <array>
#include <complex>

#include "common/phy/physical/antenna_ports.h"

namespace utralab {

inline constexpr int kMaxStreams = kMaxAntennas;

/// For symbols x of unit power, heard as G x plus noise of covariance G. It starts as the inverse
/// of G + I. It has double precision, since G's eigenvalues can span over 50 dB.
class StreamErrors {
 public:
  using Value = std::complex<double>;

  StreamErrors(const WeightMatrix& gram, int streams);

  Value covariance(int row, int column) const { return covariance_[row][column]; }
  /// The mean squared error of a stream that is not yet cancelled.
  double variance(int stream) const { return covariance_[stream][stream].real(); }
  double sinr(int stream) const { return 1 / variance(stream) - 1; }
  /// How far a stream's estimate moves for each unit of error found in that of `known`.
  Value regression(int stream, int known) const {
    return covariance_[stream][known] / variance(known);
  }

  /// Takes this stream's symbol as known.
  void cancel(int stream);
  /// Of those not yet cancelled, the stream with the least error. One must be left.
  int best_stream() const;

 private:
  int streams_;
  std::array<std::array<Value, kMaxStreams>, kMaxStreams> covariance_{};
  std::array<bool, kMaxStreams> cancelled_{};
};

}  // namespace utralab
