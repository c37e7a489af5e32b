// Chooses whom the HS-DSCH serves next (TR 25.848 A.3.5). It sees no samples and no payload.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "common/phy/link_config.h"

namespace utralab {

/// A user who could be sent something now.
struct SchedulingCandidate {
  int user = 0;
  float sinr_db = 0;  ///< By its latest report, at the HS-DSCH's full power.
  int bits = 0;       ///< What that report promises for one TTI with all of the channel.
  bool is_retransmission = false;
};

class Scheduler {
 public:
  /// Proportional fair averages each user's rate over a second.
  Scheduler(SchedulerKind kind, int users);

  /// The position in `candidates`, which is not empty. Retransmissions come first. Among equals,
  /// the user who has waited longest wins.
  int choose(std::span<const SchedulingCandidate> candidates) const;

  /// A new block. Retransmissions are not counted.
  void note_served(int user, int bits);
  /// So much air time has gone by, whether or not anything was sent in it.
  void advance(std::int64_t slots);

 private:
  struct User {
    std::int64_t last_turn = -1;
    double scaled_bits = 0;  ///< Its mean rate, times `growth_`.
  };

  double priority(const SchedulingCandidate& candidate) const;

  SchedulerKind kind_;
  double growth_ = 1;  ///< New bits weigh more, which ages every user's mean at no cost.
  std::int64_t turns_ = 0;
  std::vector<User> users_;
};

}  // namespace utralab
