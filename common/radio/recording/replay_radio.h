// A radio that receives a recording, as fast as it is read, and sends to nowhere.
#pragma once

#include "common/radio/recording/recording_stream.h"

namespace utralab {

/// Silence follows the recording's end.
class ReplayRadio final : public Radio {
 public:
  ReplayRadio(Recording recording, Tuning tuning);

  /// The recording's length, with its gaps.
  SampleTime samples() const { return stream_.end_time(); }

  void start() override {}
  Received receive(const AntennaBuffers& buffers, int max_count) override;
  int send(const AntennaBuffers& /*buffers*/, int count, SampleTime /*first*/) override {
    return count;
  }
  std::optional<TxFault> next_fault() override { return std::nullopt; }
  void stop() override {}

 private:
  Recording recording_;
  RecordingStream stream_;
  SignalBuffer block_;
  SampleTime silence_ = 0;
};

}  // namespace utralab
