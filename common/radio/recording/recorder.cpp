#include "common/radio/recording/recorder.h"

namespace utralab {
namespace {

constexpr int kRecorderRingBlocks = 768;  // 0.1 s, and 25 MB with four antennas.
constexpr int kRecorderBatchBlocks = 32;

void interleave_antennas(ConstSignals planar, std::vector<Complex>& interleaved) {
  interleaved.resize(planar.size * planar.channels);
  for (int antenna = 0; antenna < planar.channels; ++antenna) {
    const ConstSignal signal = planar[antenna];
    for (int i = 0; i < planar.size; ++i) interleaved[i * planar.channels + antenna] = signal[i];
  }
}

}  // namespace

Recorder::Recorder(const RecordingInfo& info, bool overwrite, WhenBehind when_behind)
    : writer_(info, overwrite),
      when_behind_(when_behind),
      ring_(kRecorderRingBlocks, {SampleBlock(info.antennas)}) {
  thread_.spawn("recorder", 0, [this] {
    try {
      write_pieces();
    } catch (...) {
      ring_.close();  // Or record() would wait for ever.
      throw;
    }
  });
}

void Recorder::record(SampleTime first, ConstSignals samples) {
  Piece* piece = free_piece();
  if (piece == nullptr) {
    dropped_samples_ += samples.size;
    return;
  }
  piece->block.first = first;
  piece->block.samples.view().copy_from(samples);
  piece->size = samples.size;
  ring_.push(kRecorderBatchBlocks);
}

Recorder::Piece* Recorder::free_piece() {
  if (when_behind_ == WhenBehind::wait) return ring_.wait_prepare();
  // A slow disk should leave a few long segments, not one for each block.
  dropping_ = ring_.size() >= (dropping_ ? ring_.capacity() / 2 : ring_.capacity());
  return dropping_ ? nullptr : ring_.try_prepare();
}

void Recorder::write_pieces() {
  std::vector<Complex> interleaved;
  while (const Piece* piece = ring_.wait_front()) {
    interleave_antennas(piece->block.samples.view().slice(0, piece->size), interleaved);
    writer_.write(piece->block.first, interleaved);
    ring_.pop();
  }
}

void Recorder::finish() {
  ring_.close();
  thread_.join();
  check();
}

}  // namespace utralab
