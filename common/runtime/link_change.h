// A change of the transmit diversity settings while the link runs. It stands in for an RRC
// reconfiguration with an activation time (TS 25.331 8.6.3.1).
#pragma once

#include <atomic>
#include <optional>

#include "common/base/air_time.h"
#include "common/phy/link_config.h"

namespace utralab {

/// Each core derives its own, with all the objects that the new settings need. Another thread makes
/// it. The core swaps those objects for its old ones, and that thread frees it once it is done. A
/// core takes one change at a time.
struct LinkChange {
  /// An SFN further ahead than this is taken to have passed.
  static constexpr int kHorizonFrames = kSfnPeriodFrames / 2;

  explicit LinkChange(const LinkConfig& config) : diversity(config.diversity) {}
  virtual ~LinkChange() = default;

  /// Where it takes effect, for a core that has begun the slot `now`: at the frame with this SFN,
  /// or at the next frame if that one has passed.
  Slot first_slot_after(Slot now) const {
    const Frame next = Frame::containing(now.first_chip()) + 1;
    const int frames = floor_mod(sfn - next.sfn(), kSfnPeriodFrames);
    return Slot::containing((next + (frames < kHorizonFrames ? frames : 0)).first_chip());
  }

  /// The core's last use of it.
  void finish(std::optional<int> at_sfn) {
    applied_sfn = at_sfn;
    done = true;
  }

  DiversityConfig diversity;
  int sfn = 0;
  /// Both ends go back to the scheme's first weights, and drop the bits that are under way. If
  /// false, only the feedback error rate changes.
  bool restarts_loop = true;

  std::optional<int>
      applied_sfn;  ///< Once done. Empty for a UE that had no link, and did not wait.
  std::atomic<bool> done = false;
};

}  // namespace utralab
