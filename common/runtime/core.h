// One end of the link, as a state machine from samples to samples.
#pragma once

#include <array>
#include <cstdint>
#include <optional>

#include "common/base/air_time.h"
#include "common/base/signal.h"
#include "common/runtime/trace.h"

namespace utralab {

class PacketPort;
struct CoreSnapshot;
struct LinkChange;

/// Who runs a core's coding jobs, and what the core does when a result is due but not ready.
enum class CodingMode {
  in_line,    ///< The core itself, at once. For offline runs in one thread.
  wait,       ///< A worker. The core waits for it, so results do not depend on the host.
  drop_late,  ///< A worker. The core goes on without the result, and counts it.
};

enum class LinkState {
  searching,     ///< For the cell (UE) or for the uplink (Node B).
  synchronised,  ///< The peer's pilots are tracked, and no data flows yet.
  up,
};

/// Plain data, so that it can cross a ring. Counts are totals since the start; an end leaves at
/// zero those that it cannot know.
struct LinkStatus {
  LinkState state = LinkState::searching;
  SampleTime samples = 0;          ///< Received or skipped so far.
  SampleTime link_up_sample = -1;  ///< When the link first came up; -1 until then.
  std::int64_t sync_losses = 0;
  bool may_pause = false;  ///< Data does not flow in every subframe even on a sound link.

  std::int64_t cqi_sum = 0;  ///< Over the reports sent (UE) or decoded (Node B).
  std::int64_t cqi_reports = 0;
  int bits_per_symbol = 0;  ///< Of the latest HS-DSCH block.
  int codes = 0;
  int block_bits = 0;
  int streams = 1;
  int study_mcs = 0;      ///< 1 to 7 on the HS-DSCH of TR 25.848.
  std::int64_t ttis = 0;  ///< In which something was sent (Node B) or announced (UE).
  std::int64_t multi_stream_ttis = 0;
  std::int64_t first_transmissions = 0;
  std::int64_t first_transmission_errors = 0;
  std::int64_t delivered_bits = 0;  ///< Transport block bits decoded (UE) or acknowledged (Node B).
  std::int64_t payload_errors = 0;  ///< Delivered blocks that differ from those sent, or repeat.
  /// Test SDUs that never arrived. Only a UE with the standard HS-DSCH knows.
  std::optional<std::int64_t> lost_sdus{};
  std::int64_t acks = 0;  ///< Sent (UE) or received (Node B).
  std::int64_t nacks = 0;
  std::int64_t missing_acks = 0;  ///< Blocks that the Node B heard no answer to.
  std::int64_t late_coding_jobs = 0;
  double dpch_power_sum = 0;  ///< The DPCH's share of the cell's power, over `dpch_slots`.
  std::int64_t dpch_slots = 0;

  std::int64_t uplink_blocks = 0;  ///< Of the DPDCH: sent (UE) or received (Node B).
  std::int64_t uplink_block_errors = 0;
  int serving_cell = 0;
  std::int64_t cell_switches = 0;

  int weight_count = 0;
  std::array<Complex, kMaxAntennas> weights{};  ///< Applied (Node B) or verified (UE).
  float frequency_offset_hz = 0;
  float uplink_power_db = 0;  ///< Relative to the UE's maximum.

  void note_link_up() {
    state = LinkState::up;
    if (link_up_sample < 0) link_up_sample = samples;
  }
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

  /// The body of the worker thread: runs coding jobs until stop_coding(). Not for in_line mode.
  virtual void serve_coding() = 0;
  /// May be called from any thread.
  virtual void stop_coding() = 0;

  /// For the thread that calls receive().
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
