// The faults that a simulated radio is told to have, and when.
#pragma once

#include <cstdint>
#include <initializer_list>
#include <optional>
#include <string_view>
#include <vector>

#include "tools/simradio/air/progress.h"
#include "tools/simradio/node_role.h"

namespace utralab {

enum class FaultKind {
  late,
  underflow,
  overflow,
  stall,
  fade,
  lost_packet,     ///< One transmit packet of one antenna never reaches the radio.
  lost_rx_packet,  ///< One received packet never reaches the host.
  lost_ack,        ///< A burst that ends meanwhile is not acknowledged.
  rx_hang,         ///< No samples come, and no error, until the stream is stopped and started.
  tx_hang,         ///< The radio takes no samples until the burst is ended.
  slow_start,      ///< The next command to start receiving takes the duration to arrive.
  // These strike as the radio is set up, so they are never drawn at random.
  failed_tune,  ///< An oscillator that is tuned meanwhile does not lock.
  wrong_rate,   ///< A rate that is set meanwhile gets the next divider of the master clock.
};
inline constexpr int kRandomFaultKinds = static_cast<int>(FaultKind::failed_tune);

/// Times are air times.
struct Fault {
  FaultKind kind = FaultKind::fade;
  std::optional<NodeRole> role;  ///< Empty for every node.
  double start_s = kForever;
  double end_s = kForever;
};

struct FaultPlan {
  std::vector<Fault> listed;
  double random_rate_hz = 0;
  std::uint64_t seed = 1;

  /// Reads KIND@[END:]START[+DURATION], any number of times, between commas, semicolons or spaces.
  /// Throws InputError.
  static std::vector<Fault> parse_list(std::string_view text);

  /// From 1 s on, time is cut into periods of 1 / random_rate_hz. This is the fault of the n-th,
  /// which lies in its first half. All nodes with one seed agree on it.
  Fault random_fault(std::int64_t period) const;
};

/// Follows one node's faults of some kinds through time. Only construction allocates.
class FaultTrack {
 public:
  /// `plan` must outlive it.
  FaultTrack(const FaultPlan& plan, NodeRole role, std::initializer_list<FaultKind> kinds);

  /// Of the faults that end after `air_s`, the one that starts first; it starts at kForever if
  /// there is none. `air_s` must not decrease from call to call.
  const Fault& next(double air_s) {
    if (air_s >= next_.end_s) next_ = find(air_s);
    return next_;
  }
  /// The same, for any time.
  Fault find(double air_s) const;
  /// For faults that strike once: one that has begun by `air_s`, and has not been taken before.
  std::optional<Fault> take_due(double air_s);

 private:
  bool concerns(const Fault& fault) const;

  const FaultPlan& plan_;
  NodeRole role_;
  std::vector<FaultKind> kinds_;
  Fault next_{.role = {}, .end_s = -kForever};
};

}  // namespace utralab
