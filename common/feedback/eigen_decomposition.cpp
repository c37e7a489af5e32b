#include "common/feedback/eigen_decomposition.h"

#include <Eigen/Eigenvalues>
#include <algorithm>

namespace utralab {

std::array<Eigenbeam, kMaxAntennas> eigenbeams_of(const WeightMatrix& covariance) {
  using Matrix = Eigen::Matrix<std::complex<double>, kMaxAntennas, kMaxAntennas>;
  Matrix matrix;
  for (int row = 0; row < kMaxAntennas; ++row) {
    for (int column = 0; column < kMaxAntennas; ++column) {
      matrix(row, column) = covariance[row][column];
    }
  }
  const Eigen::SelfAdjointEigenSolver<Matrix> solver(matrix);
  std::array<Eigenbeam, kMaxAntennas> beams{};
  for (int n = 0; n < kMaxAntennas; ++n) {
    const int rising = kMaxAntennas - 1 - n;
    beams[n].power = std::max(static_cast<float>(solver.eigenvalues()[rising]), 0.0F);
    for (int a = 0; a < kMaxAntennas; ++a) {
      beams[n].weights[a] = Complex(solver.eigenvectors()(a, rising));
    }
  }
  return beams;
}

}  // namespace utralab
