// Scans a recording from end to end. Its memory does not depend on the recording's length, but for
// the lists in the result.
#pragma once

#include "common/phy/link_config.h"
#include "tools/scan/scan_result.h"
#include "tools/scan/survey/tuning_search.h"

namespace utralab {

struct ScanOptions {
  RecordingOptions recording{};
  TuningLimits tuning{};
  int pilot_code = CellConfig{}.pilot_code;  ///< Of a cell with four antennas.
  float pilot_gain = CellConfig{}.pilot_gain;
  double least_ec_io_db = -20;
  bool cancel = true;
  std::optional<SampleTime> most_samples{};  ///< At 7.68 Msps.
};

/// Throws InputError for a file that is unreadable, silent, not finite or misdescribed.
ScanResult scan_recording(const std::filesystem::path& path, const ScanOptions& options);

}  // namespace utralab
