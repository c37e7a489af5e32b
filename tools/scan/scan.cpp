#include "tools/scan/scan.h"

#include <fmt/core.h>

#include <limits>

#include "common/base/error.h"
#include "common/base/units.h"
#include "common/dsp/kernels.h"
#include "tools/scan/segment_scanner.h"

namespace utralab {
namespace {

// The scanner holds a segment, its residual and a replica of each cell, so this sets its memory.
constexpr int kSegmentSamples = 10 * kFrameSamples;
// A slot is decoded in the segment where it lies at least half of this from both ends.
constexpr int kSegmentOverlapSamples = 2 * kFrameSamples;
constexpr auto kLeastSegmentSamples = static_cast<int>(kShortestRecordingSeconds * kSampleRateHz);

/// False if every sample was zero.
bool scan_segments(RecordingStream& stream, SampleTime end, SegmentScanner& scanner) {
  SignalBuffer buffer(stream.antennas(),
                      static_cast<int>(std::min<SampleTime>(kSegmentSamples, end)));
  bool has_signal = false;
  for (int kept = 0; stream.time() < end;) {
    const auto wanted =
        static_cast<int>(std::min<SampleTime>(buffer.size() - kept, end - stream.time()));
    const Radio::Received received = stream.read(buffer.view().slice(kept, wanted));
    const Segment segment{received.first - kept, buffer.view().slice(0, kept + received.count)};
    const bool goes_on = stream.time() == segment.end() && stream.time() < end;
    bool silent = true;
    for (int antenna = 0; antenna < buffer.channels(); ++antenna) {
      silent = silent && energy(segment.samples[antenna].slice(
                             0, segment.samples.size / kVectorFloats * kVectorFloats)) == 0;
    }
    has_signal = has_signal || !silent;
    if (!silent && segment.samples.size >= kLeastSegmentSamples) {
      scanner.scan(segment, goes_on ? segment.end() - kSegmentOverlapSamples / 2
                                    : std::numeric_limits<SampleTime>::max());
    }
    kept = goes_on ? kSegmentOverlapSamples : 0;
    buffer.view().copy_from(segment.samples.slice(segment.samples.size - kept, kept));
  }
  return has_signal;
}

}  // namespace

ScanResult scan_recording(const std::filesystem::path& path, const ScanOptions& options) {
  ScanResult result{path.string(), open_recording(path, options.recording), {}, {}};
  const Recording& recording = result.recording;
  const FoundTuning plain{options.tuning.plain_tuning(recording)};
  result.spectrum = measure_spectrum(recording);
  const FoundTuning found = find_tuning(recording, result.spectrum, options.tuning).value_or(plain);
  result.tuning = found.tuning;

  CellConfig pilots;
  pilots.pilot_code = options.pilot_code;
  pilots.pilot_gain = options.pilot_gain;
  SegmentScanner scanner({pilots, static_cast<float>(power_from_db(options.least_ec_io_db)),
                          options.cancel, found.codes_without_sch});
  RecordingStream stream(recording, result.tuning);
  const SampleTime end =
      std::min(stream.end_time(), options.most_samples.value_or(stream.end_time()));
  if (!scan_segments(stream, end, scanner)) {
    throw InputError(
        fmt::format("{} is silent: its samples are all zero, or constant", result.source));
  }
  result.scanned_seconds =
      stream.at_end() ? recording.seconds()
                      : recording.file_sample_at(static_cast<double>(end)) / recording.rate_hz;
  result.blanked_spikes = stream.spikes();
  result.cells = scanner.finish();
  for (ScannedCell& cell : result.cells) {
    cell.frame_start_sample = recording.file_sample_at(std::max(cell.frame_start_sample, 0.0));
    cell.frequency_offset_hz = result.tuning.file_frequency_hz(cell.frequency_offset_hz);
  }
  if (result.cells.empty()) refuse_misdescribed(recording, options.recording);
  return result;
}

}  // namespace utralab
