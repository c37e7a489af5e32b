// The USB or Ethernet link between a simulated radio and its host.
#pragma once

#include <cstdint>

#include "common/base/air_time.h"
#include "common/base/random.h"

namespace utralab {

/// One way. Both directions are alike.
struct Transport {
  double delay_s = 0;
  double jitter_s = 0;  ///< Each packet takes up to this much longer, with equal chances.

  bool is_instant() const { return delay_s == 0 && jitter_s == 0; }
  double mean_round_trip_s() const { return 2 * delay_s + jitter_s; }

  /// Of the packet that `sample` names, in the stream that `stream_seed` names. So it does not
  /// depend on the order of the calls.
  double packet_delay_s(std::uint64_t stream_seed, SampleTime sample) const {
    return jitter_s > 0 ? delay_s + jitter_s * Random(stream_seed, {}, sample).uniform() : delay_s;
  }
};

}  // namespace utralab
