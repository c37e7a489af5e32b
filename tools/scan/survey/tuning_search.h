// Finds where in a recording a carrier lies, and which way round its spectrum is.
#pragma once

#include <optional>
#include <vector>

#include "common/radio/recording/recording_stream.h"
#include "tools/scan/survey/spectrum.h"

namespace utralab {

struct FoundTuning {
  Tuning tuning;
  std::vector<int> codes_without_sch{};
};

/// A carrier at the centre comes first, and then the strongest. Empty if no cell shows.
std::optional<FoundTuning> find_tuning(const Recording& recording, const Spectrum& spectrum,
                                       const TuningLimits& limits);

/// For a recording in which no cell shows. Throws InputError if one does at another common sample
/// format or rate.
void refuse_misdescribed(const Recording& recording, const RecordingOptions& options);

}  // namespace utralab
