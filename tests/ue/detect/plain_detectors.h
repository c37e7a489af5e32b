// The stream detectors, one vector at a time, in double precision and from the antennas' signals.
#pragma once

#include <vector>

#include "tests/ue/detect/stream_link.h"

namespace utralab {

/// Each returns ln(P(0) / P(1)), in the order of StreamDetector::detect().
using PlainSoftBits = std::vector<double>;

/// The trees of ml_search.h.
PlainSoftBits plain_ml(const StreamLink& link, Modulation modulation, int full_layers);
/// For any kind but ML.
PlainSoftBits plain_vblast(const StreamLink& link, Modulation modulation, DetectorKind kind);
/// IT++'s max-log detector, which tries every vector.
PlainSoftBits itpp_ml(const StreamLink& link, Modulation modulation);

/// log2 det(I + H^H H)
double capacity_bits(const StreamLink& link);

}  // namespace utralab
