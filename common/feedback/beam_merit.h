// What a beam is worth to the UE's receiver, for encoders that can use more than its power.
#pragma once

#include "common/feedback/scheme.h"

namespace utralab {

class BeamMerit {
 public:
  /// It grows with the rate that the precoding would carry, and is an SINR for one stream.
  virtual float of(const Precoding& precoding) const = 0;

 protected:
  ~BeamMerit() = default;
};

/// An encoder may derive from this too.
class MeritFollower {
 public:
  /// For the next bit. Null where the UE has only the Gram matrix.
  virtual void note_merit(const BeamMerit* merit) = 0;

 protected:
  ~MeritFollower() = default;
};

inline void tell_merit(FeedbackEncoder& encoder, const BeamMerit* merit) {
  if (auto* follower = dynamic_cast<MeritFollower*>(&encoder)) follower->note_merit(merit);
}

/// The branches of dual-stream MIMO under a four-antenna beam with equal power on both pairs: its
/// part on antennas 1 and 2, and that on 3 and 4. Precoder 0 joins them to the beam again.
inline BeamsOfTwo paired_branches(const Weights& ports) {
  constexpr float kToUnitNorm = 2 * kHalfPowerAmplitude;
  constexpr Complex kBackOneEighth(1, -1);
  return {Weights{kToUnitNorm * ports[0], 0, kToUnitNorm * ports[2], 0},
          Weights{0, kBackOneEighth * ports[1], 0, kBackOneEighth * ports[3]}};
}

}  // namespace utralab
