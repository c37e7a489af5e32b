// One channel from the host to its antenna: the stream endpoint's input (chdr_stream_input.v), the
// DUC's timestamps (axi_rate_change.v) and the radio (radio_tx_core.v), of UHD 4.3.
#pragma once

#include "tools/emulator/analog/antennas.h"
#include "tools/emulator/fpga/board.h"
#include "tools/emulator/fpga/rate_converter.h"
#include "tools/emulator/wire/datagram_queue.h"

namespace utralab::emulator {

/// A packet's fate follows from its arrival and from the packet before it. So it is decided, and
/// the samples are put on the air, ahead of their time. The host hears of it only when that has
/// come.
class TransmitChain {
 public:
  static constexpr int kBufferWords = 32768;

  TransmitChain(const Board& board, Antennas& antennas, int channel);

  RateConverter& duc() { return duc_; }
  ReportFifo& reports() { return reports_; }
  /// The host has opened a stream to it.
  bool is_connected() const { return connected_; }

  /// Data, or a stream command.
  void take(Words packet, double arrival_s);
  /// It must have been given all that arrived before `now_s`.
  void run_until(double now_s);
  double next_due_s() const;

  /// Drops all that waits, and ends the burst.
  void reset();
  void lose_next_packet() { loses_next_packet_ = true; }
  /// Throws packets away, and is slow to make room for more, until a burst ends or the stream is
  /// opened anew from tick `until` on.
  void hang(Tick until) {
    hung_ = connected_;
    hangs_until_ = until;
  }

 private:
  enum class StreamStatus { okay = 0, sequence_error = 2 };

  /// A stream status, or `reports` of the radio's that lie `report_ticks` apart.
  struct Notice {
    Tick due;
    StreamStatus status = StreamStatus::okay;
    FlowCount consumed{};
    int reports = 0;
    std::uint32_t code = 0;
    int report_ticks = 0;
  };

  struct Burst {
    bool timed;
    Timestamp next_time;
    int divider;
    int longest_packet_samples = 0;
  };

  Tick turn_of(double arrival_s) const;
  Tick planned_start(const DatagramQueue::Entry& entry) const;
  Tick decision_tick(const DatagramQueue::Entry& entry) const;
  void obey_command(Words packet, Tick turn);
  void pass_data(const DatagramQueue::Entry& entry, Tick now);
  Tick hold_up(Tick turn, Tick start, Tick ticks);
  void run_dry_before(Tick tick);
  void play(Words packet, std::span<const WireSample> samples, Tick start, Tick now);
  void drop_late(int samples, Tick turn);
  void check_sequence(std::uint16_t sequence, Tick turn);
  void consume(Words packet, Tick tick);
  void notify_status(Tick due, StreamStatus status);
  void deliver(const Notice& notice);

  Board board_;
  Antennas& antennas_;
  int channel_;
  RateConverter duc_{Side::tx};
  DatagramQueue buffer_;
  boost::circular_buffer<Notice> notices_;
  ReportFifo reports_;

  bool connected_ = false;
  EndpointId own_id_ = 0;
  EndpointId host_id_ = 0;
  FlowCount status_period_;
  FlowCount consumed_;
  FlowCount since_status_;
  std::optional<std::uint16_t> next_sequence_;
  std::uint16_t status_sequence_ = 0;

  std::optional<Burst> burst_;
  bool playing_ = false;
  Tick busy_until_ = 0;  ///< When the radio is done with the packets that have been decided.
  bool loses_next_packet_ = false;
  bool hung_ = false;
  Tick hangs_until_ = 0;
};

}  // namespace utralab::emulator
