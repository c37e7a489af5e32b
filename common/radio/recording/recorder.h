// Takes one stream off the sample path and into a SigMF recording.
#pragma once

#include <cstdint>
#include <vector>

#include "common/radio/radio.h"
#include "common/radio/recording/sigmf_writer.h"
#include "common/runtime/spsc_ring.h"
#include "common/runtime/thread_group.h"

namespace utralab {

/// It writes from its own thread. record() and dropped_samples() are for one other thread.
class Recorder {
 public:
  enum class WhenBehind { wait, drop };

  Recorder(const RecordingInfo& info, bool overwrite, WhenBehind when_behind);
  ~Recorder() { ring_.close(); }

  /// Takes up to kBlockSamples samples that begin at `first` in the stream.
  void record(SampleTime first, ConstSignals samples);
  std::int64_t dropped_samples() const { return dropped_samples_; }

  /// Throws if the files could not be written.
  void check() const { thread_.rethrow_failure(); }
  /// Writes what is waiting, and then checks. Later samples are ignored.
  void finish();

 private:
  struct Piece {
    SampleBlock block;
    int size = 0;
  };

  Piece* free_piece();
  void write_pieces();

  SigmfWriter writer_;
  WhenBehind when_behind_;
  SpscRing<Piece> ring_;
  bool dropping_ = false;
  std::int64_t dropped_samples_ = 0;
  ThreadGroup thread_;
};

}  // namespace utralab
