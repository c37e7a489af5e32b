// A radio as two timestamped streams that count from the same sample 0.
#pragma once

#include <array>
#include <optional>
#include <string>

#include "common/base/air_time.h"
#include "common/base/signal.h"
#include "common/runtime/trace.h"

namespace utralab {

/// One buffer for each antenna in use.
using AntennaBuffers = std::array<Complex*, kMaxAntennas>;

/// The transmitter did not send what it should have.
struct TxFault {
  enum class Kind {
    underflow,    ///< It ran dry at `time`.
    late_packet,  ///< It was still dropping late samples at `time`, by its own clock.
    lost_packet,  ///< A packet never reached it. The antennas are aligned again from `time` on.
    restart,      ///< It made no progress, and its stream was restarted at `time`.
    burst_ended,  ///< For a gap from `time` on. No underflow will be reported for that.
  };
  Kind kind = Kind::underflow;
  SampleTime time = 0;
  int late_blocks = 0;  ///< BlockSender adds how many of its blocks were dropped.
};

/// One thread may receive while another sends. Neither call waits much longer than 0.1 s.
class Radio {
 public:
  /// Why a call gave no samples.
  enum class RxEvent {
    none,         ///< It timed out, or the radio overflowed.
    lost_packet,  ///< One never reached the host.
    discarded,    ///< Their time had been given already.
    restart,      ///< The stream made no progress, and has been started again.
  };

  struct Received {
    SampleTime first = 0;  ///< It never runs backwards, and it shows how much was lost.
    int count = 0;
    RxEvent event = RxEvent::none;
  };

  struct Gain {
    double db = 0;
    double least_db = 0;
    double most_db = 0;
    bool timed = true;  ///< If not, the antennas change one after another, at unknown times.
    /// The phase is another from this gain on, as where an amplifier is switched in.
    std::optional<double> phase_jump_db{};
  };

  virtual ~Radio() = default;

  TracePort& trace() { return trace_; }

  /// Places sample 0 a little ahead, and starts the receiver there.
  virtual void start() = 0;
  virtual Received receive(const AntennaBuffers& buffers, int max_count) = 0;
  /// Returns how many samples it took. Each goes out at its own time, or not at all. After a gap
  /// the carrier's phase may be another.
  virtual int send(const AntennaBuffers& buffers, int count, SampleTime first) = 0;
  /// For the sending thread. It does not wait.
  virtual std::optional<TxFault> next_fault() = 0;
  /// For the sending thread. The next samples start a new burst.
  virtual void end_burst() {}
  /// Ends the burst and stops the receiver, once no thread uses either. It may be started again.
  virtual void stop() = 0;

  /// Empty if the receiver has no gain to control.
  virtual std::optional<Gain> rx_gain() { return std::nullopt; }
  /// For a third thread, since it may block. Sets every antenna's gain from sample `time` on, and
  /// returns the gain that the radio chose. Empty, with nothing changed, if the time is too near.
  /// A gain that is not timed is set at once.
  virtual std::optional<double> set_rx_gain_at(double /*db*/, SampleTime /*time*/) {
    return std::nullopt;
  }

  /// For the receiving thread. The radio's own time, as the request reaches it.
  virtual std::optional<SampleTime> time_now() { return std::nullopt; }

  /// For the control thread: a number that the device offers under this name, if it does.
  virtual std::optional<double> control(const std::string& /*name*/) { return std::nullopt; }
  /// Only for one that it offers.
  virtual void set_control(const std::string& /*name*/, double /*value*/) {}

 private:
  TracePort trace_;
};

/// kBlockSamples samples of each antenna, as they cross a ring.
struct SampleBlock {
  explicit SampleBlock(int antennas) : samples(antennas, kBlockSamples) {}

  SignalBuffer samples;
  SampleTime first = 0;
  bool follows_gain_step = false;  ///< Received: an antenna's gain stepped two blocks before.
};

}  // namespace utralab
