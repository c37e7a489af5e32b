// What the Node B's rake makes of an uplink bit.
#pragma once

namespace utralab {

/// A bit after maximal-ratio combining. Scaled so that `value` has the mean es_n0 for a 0 sent at
/// the DPCCH's power, and the variance es_n0 / 2.
struct CombinedBit {
  float value = 0;
  float es_n0 = 0;
};

}  // namespace utralab
