// What the users have waiting at the Node B: web pages (TR 25.848 A.3.3), or full buffers.
#pragma once

#include <cstdint>
#include <optional>
#include <queue>
#include <vector>

#include "common/base/random.h"
#include "tools/syssim/system_config.h"

namespace utralab {

struct PacketCall {
  Tti arrival = 0;  ///< The first TTI that could carry some of it.
  int bits = 0;
  int delivered_bits = 0;
};

/// Each user has a random stream of its own, so its calls are the same under any scheduler.
class UserTraffic {
 public:
  /// Every user starts by reading.
  UserTraffic(const TrafficPlan& plan, int users, double tti_seconds, Tti first_tti,
              std::uint64_t seed);

  /// Queues the next packet that is due by the start of this TTI, and gives its user.
  std::optional<int> next_arrival(Tti now);
  /// Of all the packets so far.
  std::int64_t offered_bits() const { return offered_bits_; }

  int queued_bits(int user) const { return sources_[user].queued_bits; }
  /// A new block takes so many of them.
  void take(int user, int bits);
  /// At the end of this TTI, such a block has been decoded or given up. Returns the call that this
  /// ends. No higher layer sends lost bits again.
  std::optional<PacketCall> settle(int user, int bits, bool delivered, Tti now);
  /// Empty while the user reads.
  std::optional<PacketCall> call_under_way(int user) const;

 private:
  struct Source {
    Random random;
    PacketCall call{};      ///< With no bits while the user reads.
    int released_bits = 0;  ///< Queued, or on their way to the queue.
    int settled_bits = 0;
    int queued_bits = 0;
  };

  struct Arrival {
    double tti;  ///< With a fraction.
    int user;
    int bits;  ///< 0 starts a call.

    bool operator<(const Arrival& other) const {
      return tti != other.tti ? tti > other.tti : user > other.user;
    }
  };

  void start_reading(int user, double tti);
  /// Gives the size of the next so many packets, as far as the call has them.
  int release(Source& source, int packets) const;
  double draw_ttis(Source& source, double mean_seconds) const;

  TrafficPlan plan_;
  double tti_seconds_;
  std::vector<Source> sources_;
  std::priority_queue<Arrival> arrivals_;
  std::int64_t offered_bits_ = 0;
};

}  // namespace utralab
