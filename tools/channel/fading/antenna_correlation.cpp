#include "tools/channel/fading/antenna_correlation.h"

#include <Eigen/Eigenvalues>

namespace utralab {
namespace {

struct LagCorrelation {
  double magnitude;
  double phase_rad;
};
constexpr LagCorrelation kMicroCell[] = {{1, 0}, {0.7, -2.2}, {0.1, 1.2}, {0.2, -3.0}};
constexpr LagCorrelation kMacroCell[] = {{1, 0}, {0.97, -0.8}, {0.94, -1.6}, {0.88, -2.4}};

/// E[h_row conj(h_column)], for row <= column.
std::complex<double> correlation_between(AntennaCorrelation correlation, int antennas, int row,
                                         int column) {
  if (correlation == AntennaCorrelation::none) return row == column ? 1 : 0;
  if (correlation == AntennaCorrelation::subarray) {
    return 2 * row / antennas == 2 * column / antennas ? 1 : 0;
  }
  const LagCorrelation lag =
      (correlation == AntennaCorrelation::micro ? kMicroCell : kMacroCell)[column - row];
  return std::polar(lag.magnitude, lag.phase_rad);
}

}  // namespace

AntennaMatrix correlation_root(AntennaCorrelation correlation, int antennas) {
  Eigen::Matrix4cd wanted = Eigen::Matrix4cd::Identity();
  for (int row = 0; row < antennas; ++row) {
    for (int column = row; column < antennas; ++column) {
      wanted(row, column) = correlation_between(correlation, antennas, row, column);
      wanted(column, row) = std::conj(wanted(row, column));
    }
  }
  // The rounded micro-cell figures leave one eigenvalue just below zero, which rules out Cholesky.
  const Eigen::SelfAdjointEigenSolver<Eigen::Matrix4cd> solver(wanted);
  const Eigen::Matrix4cd root = solver.eigenvectors() *
                                solver.eigenvalues().cwiseMax(0).cwiseSqrt().asDiagonal() *
                                solver.eigenvectors().adjoint();
  AntennaMatrix result{};
  for (int row = 0; row < antennas; ++row) {
    for (int column = 0; column < antennas; ++column) {
      result[row][column] = Complex(root(row, column) / root.row(row).norm());
    }
  }
  return result;
}

}  // namespace utralab
