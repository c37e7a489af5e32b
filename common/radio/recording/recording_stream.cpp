#include "common/radio/recording/recording_stream.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "common/base/error.h"
#include "common/base/units.h"
#include "common/dsp/kernels.h"

namespace utralab {
namespace {

// More than a block of output needs at the highest rate.
constexpr int kInputChunkSamples = 16 * kBlockSamples;

}  // namespace

Tuning TuningLimits::plain_tuning(const Recording& recording) const {
  if (std::abs(offset_hz.value_or(0)) > recording.rate_hz / 2) {
    throw InputError(fmt::format("--offset lies outside the {:g} MHz that {} spans",
                                 recording.rate_hz / 1e6, recording.path.string()));
  }
  return {offset_hz.value_or(0), inverted.value_or(false)};
}

RecordingStream::RecordingStream(const Recording& recording, Tuning tuning,
                                 std::int64_t first_sample)
    : captures_(recording.captures()),
      tuning_(tuning),
      cycles_per_sample_(tuning.offset_hz / recording.rate_hz),
      reader_(recording),
      resampler_(recording.rate_hz),
      input_(static_cast<int>(recording.antennas.size()), kInputChunkSamples, kInputChunkSamples) {
  const auto capture =
      std::ranges::upper_bound(captures_, first_sample, {}, &Capture::first_sample) - 1;
  start_run(capture - captures_.begin(), capture->time + first_sample - capture->first_sample);
}

SampleTime RecordingStream::end_time() const {
  return resampler_.output_at(captures_.back().end_time());
}

void RecordingStream::start_run(std::size_t capture, std::int64_t time) {
  capture_ = capture;
  std::size_t end = capture + 1;
  while (end < captures_.size() && static_cast<double>(resampler_.output_at(
                                       captures_[end].time - captures_[end - 1].end_time())) <=
                                       kLongestFilledGapSeconds * kSampleRateHz) {
    ++end;
  }
  run_end_capture_ = end;
  run_end_ = resampler_.output_at(captures_[end - 1].end_time());
  next_ = resampler_.output_at(time);
  input_.restart(time);
}

Radio::Received RecordingStream::read(Signals out) {
  const Radio::Received received{
      next_, static_cast<int>(std::min<SampleTime>(out.size, run_end_ - next_))};
  for (int done = 0; done < received.count; done += kBlockSamples) {
    const int count = std::min(kBlockSamples, received.count - done);
    while (input_.end() < resampler_.input_end(next_ + count - 1)) append_input();
    resampler_.resample(input_, next_, out.slice(done, count));
    next_ += count;
  }
  if (next_ == run_end_ && run_end_capture_ < captures_.size()) {
    start_run(run_end_capture_, captures_[run_end_capture_].time);
  }
  return received;
}

void RecordingStream::append_input() {
  const std::int64_t time = input_.end();
  const auto append_until = [&](std::int64_t end) {
    return input_.append(static_cast<int>(std::min<std::int64_t>(kInputChunkSamples, end - time)));
  };
  if (capture_ == run_end_capture_) return input_.append(kBlockSamples).clear();
  const Capture& capture = captures_[capture_];
  if (time < capture.time) return append_until(capture.time).clear();

  const Signals chunk = append_until(capture.end_time());
  reader_.read(capture.first_sample + time - capture.time, chunk);
  if (input_.end() == capture.end_time()) ++capture_;
  const double phase_rad =
      kTwoPi * std::remainder(cycles_per_sample_ * static_cast<double>(time), 1);
  for (int antenna = 0; antenna < chunk.channels; ++antenna) {
    const Signal samples = chunk[antenna];
    if (cycles_per_sample_ != 0) rotate(samples, -phase_rad, -kTwoPi * cycles_per_sample_, samples);
    if (tuning_.inverted)
      std::transform(samples.im, samples.im + samples.size, samples.im, std::negate());
  }
}

}  // namespace utralab
