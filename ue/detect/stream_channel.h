// What lies between the symbols of streams that share a code and the equaliser's output
// (TR 25.848 6.5).
#pragma once

#include "common/feedback/stream_power.h"

namespace utralab {

/// The ports send the sum over the streams s of weights[s] times that stream's symbol, which has
/// unit power. So the weights hold the precoding and the amplitude, with 1 for the cell's full one.
struct StreamBeams {
  int streams = 0;
  std::array<Weights, kMaxStreams> weights{};  ///< [stream][port]
};

/// Stream s leaves antenna s, or Release 99 branch s if there are two streams. `code_power` is the
/// share of the cell's power that one code has, for all its streams together. Equal powers are
/// stream_amplitudes(streams, 0).
StreamBeams antenna_beams(int streams, float code_power, const StreamAmplitudes& amplitudes);

/// For the despread ports z and the streams' symbols x, `matching` z = `gram` x + noise of
/// covariance `gram`.
struct StreamChannel {
  int streams = 0;
  int ports = 0;
  WeightMatrix matching{};  ///< [stream][port]
  WeightMatrix gram{};      ///< Its diagonal has each stream's Es/N0, were it alone.
};

/// `gain` is B: EqualisedSlot::gains of one half slot. One that is not finite counts as 0.
StreamChannel stream_channel(const WeightMatrix& gain, int ports, int spreading_factor,
                             const StreamBeams& beams);

}  // namespace utralab
