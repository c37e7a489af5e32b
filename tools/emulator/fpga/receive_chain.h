// One channel from its antenna to the host: the radio (radio_rx_core.v, UHD 4.3) and the DDC.
#pragma once

#include <array>

#include "tools/emulator/analog/antennas.h"
#include "tools/emulator/fpga/board.h"
#include "tools/emulator/fpga/rate_converter.h"
#include "tools/emulator/fpga/stream_output.h"

namespace utralab::emulator {

struct ReceiveCommand {
  std::optional<Timestamp> time;  ///< Empty for at once.
  std::optional<Tick> ticks;      ///< Empty for no end.
};

class ReceiveChain {
 public:
  ReceiveChain(const Board& board, Antennas& antennas, int channel);

  RateConverter& ddc() { return ddc_; }
  StreamOutput& output() { return output_; }
  const StreamOutput& output() const { return output_; }
  ReportFifo& reports() { return reports_; }
  bool is_running() const { return run_.has_value(); }

  /// The DDC's packets are as long as the radio's.
  void set_packet_samples(std::uint32_t samples);
  void set_timestamps(bool on) { timestamps_ = on; }

  // Before each of these, step() must have caught up with `now`.
  void enqueue(const ReceiveCommand& command, Tick now);
  /// It takes effect at once, whatever time the host gave it, and drops the commands that wait.
  void stop(Tick now);
  void overflow(Tick now);
  /// Sends nothing more until it is stopped, and started from tick `until` on.
  void hang(Tick until) {
    hung_ = is_running();
    hangs_until_ = until;
  }
  void reset();

  /// Takes some of the samples before `now`, and returns false if there were none. Unless `all`, it
  /// leaves those of a packet that is not complete. Channels that take turns share their work.
  bool step(Tick now, bool all);
  /// When the first packet that ends at `earliest_s` or later is complete, or a command starts.
  double next_due_s(double earliest_s) const;

 private:
  static constexpr int kHeaderWords = 2;
  static constexpr int kMostPacketSamples = 2 * (kMaxPacketWords - kHeaderWords);

  struct Waiting {
    ReceiveCommand command;
    Tick arrival;
  };

  struct Run {
    Tick next;  ///< Of the first sample that has not been taken.
    int divider;
    int packet_samples;
    std::int64_t samples_left;
    int filled = 0;
  };

  Tick turn_of(const Waiting& waiting) const;
  Tick start_of(const Waiting& waiting) const;
  bool start_next(Tick now);
  void take_samples(int count);
  void send_packet(bool ends_burst);
  void break_off(Tick now);

  Board board_;
  Antennas& antennas_;
  int channel_;
  RateConverter ddc_{Side::rx};
  StreamOutput output_;
  ReportFifo reports_;

  int packet_samples_ = 64;
  bool timestamps_ = true;
  boost::circular_buffer<Waiting> commands_{32};
  std::optional<Run> run_;
  Tick idle_from_ = 0;
  bool hung_ = false;
  Tick hangs_until_ = 0;
  std::array<Word, kMaxPacketWords> packet_{};
};

}  // namespace utralab::emulator
