// Makes recordings for the scanner's tests, and scans them.
#pragma once

#include <nlohmann/json.hpp>

#include <vector>

#include "tests/support/scratch_folder.h"
#include "tools/channel/channel_settings.h"
#include "tools/scan/scan.h"

namespace utralab {

/// Several antennas' samples are interleaved.
using Samples = std::vector<Complex>;

std::string cf32_bytes(const Samples& samples);

/// As a raw cf32_le file at 7.68 Msps, but for what `options` say.
ScanResult scan_samples(const Samples& samples, ScanOptions options = {});

nlohmann::json cells_json(const ScanResult& result);

/// What a receiver beside the UE hears of a running link.
struct OverheardLink {
  Samples samples;
  std::int64_t blocks_decoded_by_ue = 0;
};
OverheardLink overhear_link(const LinkConfig& link, const ChannelSettings& channel,
                            int skipped_frames, int frames);

}  // namespace utralab
