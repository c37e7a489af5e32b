// What the emulated radio saw of its clients, over all of them.
#pragma once

#include <boost/circular_buffer.hpp>

#include <array>
#include <cstdint>

#include "common/base/signal.h"
#include "tools/simradio/air/progress.h"

namespace utralab::emulator {

/// In air time. It ends at kForever if its stream never resumed.
struct Gap {
  double start_s;
  double end_s;
};

/// Notes the times at which any of the channels that have started to stream did not. It keeps the
/// latest gaps, and only construction allocates.
class GapLog {
 public:
  /// Each channel's times must come in order.
  void note_streaming(int channel, double start_s, double end_s);
  /// The client has gone, and the next starts afresh.
  void close(double now_s);
  /// When any channel first streamed. kForever if none has.
  double first_s() const { return first_s_; }
  const boost::circular_buffer<Gap>& gaps() const { return gaps_; }

 private:
  static constexpr std::size_t kKeptGaps = 1000;

  void add(Gap gap);

  std::array<double, kMaxAntennas> streamed_until_s_{kForever, kForever, kForever, kForever};
  double first_s_ = kForever;
  boost::circular_buffer<Gap> gaps_{kKeptGaps};
};

/// Samples and packets are summed over the channels.
struct Counters {
  std::int64_t clients = 0;
  std::int64_t malformed_packets = 0;
  std::int64_t dropped_packets = 0;  ///< For want of room in a buffer.

  std::int64_t tx_samples = 0;
  std::int64_t tx_samples_on_air = 0;
  std::int64_t tx_samples_misplaced = 0;  ///< On the air, but not at their packet's timestamp.
  std::int64_t tx_samples_mistuned = 0;   ///< Played, but the air cannot carry them.
  std::int64_t tx_samples_overdue = 0;    ///< In time, but the emulator itself was too late.
  std::int64_t late_packets = 0;
  std::int64_t underflows = 0;
  std::int64_t sequence_errors = 0;
  std::int64_t burst_acks = 0;
  GapLog tx_gaps;  ///< Misplaced samples count as a gap.

  std::int64_t rx_samples = 0;
  std::int64_t overflows = 0;
  std::int64_t own_overflows = 0;  ///< Those because the emulator itself fell behind.
  std::int64_t late_commands = 0;
  GapLog rx_gaps;
  /// Of the latest restarts after an overflow: master-clock ticks past the sample grid.
  boost::circular_buffer<int> restart_ticks{256};
};

}  // namespace utralab::emulator
