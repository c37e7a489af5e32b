#include "common/radio/round_trip.h"

#include <algorithm>
#include <ctime>

namespace utralab {
namespace {

/// Longer than any lead, so that a report belongs to the latest probe.
constexpr int kProbeIntervalSamples = 8 * kSlotSamples;
constexpr int kMostUnansweredProbes = 3;

double thread_cpu_s() {
  timespec time{};
  clock_gettime(CLOCK_THREAD_CPUTIME_ID, &time);
  return static_cast<double>(time.tv_sec) + 1e-9 * static_cast<double>(time.tv_nsec);
}

double median_of(std::vector<double> values) {
  std::ranges::sort(values);
  return values[values.size() / 2];
}

}  // namespace

RoundTripProbe::RoundTripProbe(Radio& radio, bool has_transmitter)
    : radio_(radio), by_stream_(has_transmitter), zeros_(kBlockSamples) {}

void RoundTripProbe::take_samples(SampleTime end) {
  if (end < next_probe_) return;
  next_probe_ = end + kProbeIntervalSamples;
  if (open_probe_) collect_answer();
  if (by_stream_) return send_probe(end);
  if (const std::optional<SampleTime> now = radio_.time_now()) {
    times_s_.push_back(static_cast<double>(*now - end) / kSampleRateHz);
  }
}

void RoundTripProbe::send_probe(SampleTime end) {
  AntennaBuffers buffers{};
  buffers.fill(zeros_.data());
  const double before_s = thread_cpu_s();
  radio_.send(buffers, kBlockSamples, end - kFrameSamples);
  send_cpu_s_.push_back(thread_cpu_s() - before_s);
  radio_.end_burst();
  open_probe_ = end;
}

void RoundTripProbe::collect_answer() {
  std::optional<SampleTime> arrival;
  while (const std::optional<TxFault> fault = radio_.next_fault()) {
    if (fault->kind == TxFault::Kind::late_packet && fault->time >= *open_probe_ && !arrival) {
      arrival = fault->time;
    }
  }
  if (arrival) times_s_.push_back(static_cast<double>(*arrival - *open_probe_) / kSampleRateHz);
  if (!arrival && times_s_.empty() && ++unanswered_ == kMostUnansweredProbes) by_stream_ = false;
  open_probe_.reset();
}

std::vector<double> RoundTripProbe::sorted_times_s() const {
  std::vector<double> times_s = times_s_;
  std::ranges::sort(times_s);
  return times_s;
}

std::optional<double> RoundTripProbe::send_cpu_s() const {
  return send_cpu_s_.empty() ? std::nullopt : std::optional(median_of(send_cpu_s_));
}

std::optional<double> measure_round_trip_s(Radio& radio) {
  constexpr SampleTime kSamples = 15 * kFrameSamples;
  constexpr int kMostEmptyReads = 10;
  RoundTripProbe probe(radio, true);
  AlignedVector<Complex> unread(kBlockSamples);
  AntennaBuffers buffers{};
  buffers.fill(unread.data());
  radio.start();
  for (SampleTime end = 0, empty_reads = 0; end < kSamples && empty_reads < kMostEmptyReads;) {
    const Radio::Received received = radio.receive(buffers, kBlockSamples);
    if (received.count == 0) {
      ++empty_reads;
    } else {
      probe.take_samples(end = received.first + received.count);
    }
  }
  radio.stop();
  const std::vector<double> times_s = probe.sorted_times_s();
  return times_s.empty() ? std::nullopt : std::optional(median_of(times_s));
}

}  // namespace utralab
