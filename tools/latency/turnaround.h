// Where the time goes at one end, between what it hears and what it sends in answer.
#pragma once

#include <optional>

#include "tools/latency/end_trace.h"

namespace utralab {

struct LatencySplit {
  float air_us = 0;        ///< Fields on the air, and results that wait for their field's time.
  float buffering_us = 0;  ///< Samples in blocks, filters and the radio.
  float queueing_us = 0;   ///< Work that waits for a thread.
  float computing_us = 0;
  float transport_us = 0;  ///< Samples on their way between each radio and its host.
};

struct Turnaround {
  const EndTrace& end;
  ChipTime input;   ///< Where the field that it hears ends.
  int input_turn;   ///< In which the core had that field's result.
  ChipTime output;  ///< Where the answer starts.
  int output_turn;
  std::optional<std::int64_t> job_subframe{};  ///< Of a coding job that lies between the two.
};

/// The parts add up to the time from input to output. Only in lockstep can they come to more,
/// where the host took longer than real time would have allowed.
void add_turnaround(const Turnaround& turnaround, LatencySplit& split);

}  // namespace utralab
