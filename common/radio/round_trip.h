// Measures the time from a sample's reception until the radio has the host's answer to it.
#pragma once

#include <optional>
#include <vector>

#include "common/radio/radio.h"

namespace utralab {

/// Nothing goes on the air. Each probe is a block of zeros whose time has long passed, which the
/// radio drops, and reports with the time at which it came. A radio that has no transmitter, or
/// that reports nothing, is asked for its time instead, which may take a slower path.
class RoundTripProbe {
 public:
  RoundTripProbe(Radio& radio, bool has_transmitter);

  /// For the thread that receives, each time that it has got the samples up to `end`.
  void take_samples(SampleTime end);

  /// In rising order, and empty before the first answer.
  std::vector<double> sorted_times_s() const;
  bool used_stream() const { return by_stream_; }
  /// The thread's CPU time for sending one block.
  std::optional<double> send_cpu_s() const;

 private:
  void send_probe(SampleTime end);
  void collect_answer();

  Radio& radio_;
  bool by_stream_;
  AlignedVector<Complex> zeros_;
  SampleTime next_probe_ = kFrameSamples;
  std::optional<SampleTime> open_probe_;
  int unanswered_ = 0;
  std::vector<double> times_s_;
  std::vector<double> send_cpu_s_;
};

/// Starts the radio, and stops it again after about 0.2 s. The median, if there was an answer.
std::optional<double> measure_round_trip_s(Radio& radio);

}  // namespace utralab
