// Records the downlink from a radio, for a scan, which is slower than the air.
#pragma once

#include <filesystem>

#include "common/base/air_time.h"
#include "common/control/settings/settings.h"

namespace utralab {

/// Writes the SigMF recording `stem`, with ue.antennas channels. It never transmits. Ctrl-C ends
/// the recording early.
void capture_downlink(const Settings& settings, SampleTime samples,
                      const std::filesystem::path& stem, bool overwrite);

}  // namespace utralab
