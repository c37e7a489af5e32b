// Reads SigMF 1.2.5 metadata: a recording, a collection, or an archive of either.
#pragma once

#include "common/radio/recording/recording.h"

namespace utralab {

/// `path` may name either file of a recording, or their common stem. Empty if it is not SigMF. It
/// leaves the antennas to the caller. Throws InputError for bad metadata.
std::optional<Recording> open_sigmf(const std::filesystem::path& path,
                                    const RecordingOptions& options);

}  // namespace utralab
