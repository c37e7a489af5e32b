#include "tools/latency/turnaround.h"

#include <algorithm>

namespace utralab {
namespace {

struct HostTime {
  double queueing_us = 0;
  double computing_us = 0;

  double total_us() const { return queueing_us + computing_us; }
};

HostTime time_until(const Turn& turn, Turn::Stamp done) {
  if (!turn.was_received() || done == 0) return {};
  const double started_us = turn.us_after_due(turn.receive_started);
  return {started_us, turn.us_after_due(done) - started_us};
}

HostTime job_time(const EndTrace& end, std::int64_t subframe) {
  const Mark* submitted = end.find(TraceStage::job_submitted, subframe);
  const Mark* started = end.find(TraceStage::job_started, subframe);
  const Mark* finished = end.find(TraceStage::job_finished, subframe);
  if (submitted == nullptr || started == nullptr || finished == nullptr) return {};
  return {1e-3 * static_cast<double>(started->time_ns - submitted->time_ns),
          1e-3 * static_cast<double>(finished->time_ns - started->time_ns)};
}

/// What is done before the output's turn.
HostTime early_time(const Turnaround& turnaround) {
  if (turnaround.input_turn == turnaround.output_turn) return {};
  const Turn& turn = turnaround.end.turn(turnaround.input_turn);
  const HostTime core = time_until(turn, turn.transmit_started);
  const HostTime job =
      turnaround.job_subframe ? job_time(turnaround.end, *turnaround.job_subframe) : HostTime{};
  return {core.queueing_us + job.queueing_us, core.computing_us + job.computing_us};
}

}  // namespace

void add_turnaround(const Turnaround& turnaround, LatencySplit& split) {
  const HostTime early = early_time(turnaround);
  const Turn& turn = turnaround.end.turn(turnaround.output_turn);
  HostTime last = time_until(turn, turn.transmit_finished);

  // Early work first uses the wait for the output's turn. Beyond that it is what delays that turn.
  const double wait_us =
      samples_to_us(SampleTime{kBlockSamples} * (turnaround.output_turn - turnaround.input_turn));
  const double air_us = std::max(wait_us - early.total_us(), 0.0);
  last.queueing_us = std::max(last.queueing_us - std::max(early.total_us() - wait_us, 0.0), 0.0);
  if (turn.is_complete()) {
    last.queueing_us += turn.us_after_due(turn.sent) - turn.us_after_due(turn.transmit_finished);
  }
  const double rest_us = chips_to_us(turnaround.output - turnaround.input) - air_us -
                         early.total_us() - last.total_us();

  split.air_us += static_cast<float>(air_us);
  const double transport_us = turnaround.end.info().round_trip_us;
  split.transport_us += static_cast<float>(transport_us);
  split.buffering_us += static_cast<float>(std::max(rest_us - transport_us, 0.0));
  split.queueing_us += static_cast<float>(early.queueing_us + last.queueing_us);
  split.computing_us += static_cast<float>(early.computing_us + last.computing_us);
}

}  // namespace utralab
