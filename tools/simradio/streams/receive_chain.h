// What a receiver's analogue parts and converter do to the samples at its antennas.
#pragma once

#include <array>

#include "tools/channel/flaws/front_end.h"
#include "tools/simradio/node.h"

namespace utralab {

class ReceiveChain {
 public:
  ReceiveChain(const Node& node, const RadioEnd& end);

  /// Returns the gains that are still to be applied. An ideal chain leaves all of them, so that
  /// they cost no pass of their own.
  std::array<float, kMaxAntennas> apply(SampleTime first,
                                        const std::array<float, kMaxAntennas>& amplitudes,
                                        Signals samples);

 private:
  void add_blocker(SampleTime first, float amplitude, Signal samples) const;

  const Node* node_;
  double rate_hz_;
  ReceiveFrontEnd front_end_;
  float lna_amplitude_;  ///< The gain from which the LNA is in the chain.
  std::array<double, kMaxAntennas> lna_phases_rad_{};
};

}  // namespace utralab
