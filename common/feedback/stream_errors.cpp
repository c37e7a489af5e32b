#include "common/feedback/stream_errors.h"

#include <algorithm>

namespace utralab {

StreamErrors::StreamErrors(const WeightMatrix& gram, int streams) : streams_(streams) {
  auto& matrix = covariance_;
  for (int row = 0; row < streams; ++row) {
    std::copy_n(gram[row].begin(), streams, matrix[row].begin());
    matrix[row][row] += 1;
  }
  // Gauss-Jordan elimination in place. Only rounding in `gram` can put a pivot under 1.
  for (int k = 0; k < streams; ++k) {
    const double inverse = 1 / std::max(matrix[k][k].real(), 1.0);
    matrix[k][k] = 1;
    for (int column = 0; column < streams; ++column) matrix[k][column] *= inverse;
    for (int row = 0; row < streams; ++row) {
      if (row == k) continue;
      const Value factor = matrix[row][k];
      matrix[row][k] = 0;
      for (int column = 0; column < streams; ++column) {
        matrix[row][column] -= factor * matrix[k][column];
      }
    }
  }
}

void StreamErrors::cancel(int stream) {
  cancelled_[stream] = true;
  for (int row = 0; row < streams_; ++row) {
    if (cancelled_[row]) continue;
    const Value factor = regression(row, stream);
    for (int column = 0; column < streams_; ++column) {
      covariance_[row][column] -= factor * covariance_[stream][column];
    }
  }
}

int StreamErrors::best_stream() const {
  int best = -1;
  for (int stream = 0; stream < streams_; ++stream) {
    if (!cancelled_[stream] && (best < 0 || variance(stream) < variance(best))) best = stream;
  }
  return best;
}

}  // namespace utralab
