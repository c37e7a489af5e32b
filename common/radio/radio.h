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

/// The transmitter was silent when it should not have been.
struct TxFault {
  enum class Kind {
    underflow,    ///< It ran dry at `time`.
    late_packet,  ///< It dropped samples that came after their time.
  };
  Kind kind = Kind::underflow;
  SampleTime time = 0;

  bool operator==(const TxFault&) const = default;
};

/// One thread may receive while another sends. Neither call waits much longer than 0.1 s.
class Radio {
 public:
  struct Received {
    SampleTime first = 0;
    int count = 0;  ///< 0 after a timeout or a loss. The next `first` shows how much was lost.
  };

  struct Gain {
    double db = 0;
    double least_db = 0;
    double most_db = 0;
  };

  virtual ~Radio() = default;

  TracePort& trace() { return trace_; }

  /// Places sample 0 a little ahead, and starts the receiver there.
  virtual void start() = 0;
  virtual Received receive(const AntennaBuffers& buffers, int max_count) = 0;
  /// Returns how many samples it took. All belong to one burst, in which a radio looks at `first`
  /// only after it has run dry.
  virtual int send(const AntennaBuffers& buffers, int count, SampleTime first) = 0;
  /// For the sending thread. It does not wait.
  virtual std::optional<TxFault> next_fault() = 0;
  /// Ends the burst and stops the receiver, once no thread uses either.
  virtual void stop() = 0;

  /// Empty if the receiver has no gain to control.
  virtual std::optional<Gain> rx_gain() { return std::nullopt; }
  /// For a third thread, since it may block. Sets every antenna's gain from sample `time` on, and
  /// returns the gain that the radio chose. Empty, with nothing changed, if the time is too near.
  virtual std::optional<double> set_rx_gain_at(double /*db*/, SampleTime /*time*/) {
    return std::nullopt;
  }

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
};

}  // namespace utralab
