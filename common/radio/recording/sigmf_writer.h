// Writes a SigMF 1.2.5 recording: cf32_le, with the antennas interleaved sample by sample.
#pragma once

#include <cstdint>
#include <filesystem>
#include <span>
#include <string>
#include <vector>

#include "common/base/air_time.h"
#include "common/base/output_file.h"
#include "common/base/signal.h"

namespace utralab {

struct RecordingInfo {
  std::filesystem::path stem;  ///< The path of both files, less .sigmf-meta and .sigmf-data.
  int antennas = 1;
  double carrier_hz = 0;
  std::string description{};
  std::string hardware{};
  std::string provenance{};  ///< A JSON object for the key utralab:run; empty for none.
};

/// Makes the folder, and claims both files.
void claim_recording(OutputGuard& guard, const std::filesystem::path& stem);

/// Throws InputError if either file of the recording holds data.
void refuse_existing_recording(const std::filesystem::path& stem);

/// The two files are a valid recording at every moment, so a kill or a full disk leaves one.
class SigmfWriter {
 public:
  /// Makes the folder and both files. Throws InputError for what claim_recording() refuses.
  SigmfWriter(RecordingInfo info, bool overwrite);

  /// `samples` begin at `first` in the radio's stream; after a gap they begin a capture segment.
  void write(SampleTime first, std::span<const Complex> samples);

 private:
  struct Segment {
    std::int64_t file_sample = 0;
    SampleTime stream_sample = 0;
  };

  std::string metadata() const;
  void replace_metadata() const;

  RecordingInfo info_;
  GrowingFile data_;
  std::vector<Segment> segments_{{}};
  std::int64_t file_samples_ = 0;
  SampleTime stream_end_ = 0;
};

}  // namespace utralab
