// The eigenbeams of a covariance matrix (TR 25.869 5.1.1).
#pragma once

#include <array>

#include "common/phy/physical/antenna_ports.h"

namespace utralab {

struct Eigenbeam {
  Weights weights;  ///< Of unit norm, with any phase.
  float power;      ///< The eigenvalue, or 0 if rounding made it negative.
};

/// The strongest first. `covariance` is Hermitian. It does not allocate.
std::array<Eigenbeam, kMaxAntennas> eigenbeams_of(const WeightMatrix& covariance);

}  // namespace utralab
