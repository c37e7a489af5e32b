// One end of the link, as a state machine from samples to samples.
#pragma once

#include <cstdint>

#include "common/base/air_time.h"
#include "common/base/signal.h"
#include "common/runtime/link_status.h"
#include "common/runtime/trace.h"

namespace utralab {

class Crew;
class PacketPort;
struct CoreSnapshot;
struct LinkChange;

/// Who runs a core's coding jobs, and what the core does when a result is due but not ready.
enum class CodingMode {
  in_line,    ///< The core itself, at once. For offline runs in one thread.
  wait,       ///< A worker. The core waits for it, so results do not depend on the host.
  drop_late,  ///< A worker. The core goes on without the result, and counts it.
};

/// A driver alternates receive() and transmit(), a block of kBlockSamples each. Both streams count
/// from the same sample 0. Sample n of the transmit stream is asked for once the receive stream
/// has reached n - lead, so the driver first asks for every block that starts within the lead, and
/// shortens its first receive() to keep that distance exact. A block may also arrive in two
/// parts. None of these calls allocates.
class Core {
 public:
  virtual ~Core() = default;

  virtual int rx_antennas() const = 0;
  virtual int tx_antennas() const = 0;

  /// Takes the next 1 to kBlockSamples samples of each antenna.
  virtual void receive(ConstSignals samples) = 0;
  /// Makes the next kBlockSamples samples of each antenna.
  virtual void transmit(Signals samples) = 0;
  /// Passes over `blocks` whole blocks of both streams, which the radio lost. It takes about the
  /// same short time for any number.
  virtual void skip(std::int64_t blocks) = 0;
  /// The receiver's phase may have just jumped, as at a step of its gain. Earlier pilots say
  /// nothing about the channel.
  virtual void forget_channel() {}

  /// The body of the worker thread: runs coding jobs until stop_coding(). Not for in_line mode.
  virtual void serve_coding() = 0;
  /// May be called from any thread.
  virtual void stop_coding() = 0;

  /// Null, or a crew whose helpers the driver should serve and stop.
  virtual Crew* crew() { return nullptr; }

  /// How many steps of work it can shed, each for some of the link's rate.
  virtual int sheddable_steps() const { return 0; }
  /// For the thread that calls receive(). 0 is all of the work.
  virtual void shed_work(int /*steps*/) {}

  /// For that thread too.
  virtual LinkStatus status() const = 0;

  /// For that thread too: what the signals look like just now.
  virtual void describe(CoreSnapshot& /*snapshot*/) {}
  /// For that thread too: takes what it needs from a change that another thread has prepared.
  virtual void schedule_change(LinkChange& /*change*/) {}

  /// Where a UE's packets enter and leave; null without Traffic::ip. A UE has only its own, as 0.
  virtual PacketPort* packet_port(int /*ue*/) { return nullptr; }

  TracePort& trace() { return trace_; }

 private:
  TracePort trace_;
};

}  // namespace utralab
