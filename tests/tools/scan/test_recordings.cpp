#include "tests/tools/scan/test_recordings.h"

#include <sstream>

#include "tools/linksim/offline_link.h"
#include "tools/scan/output/scan_output.h"

namespace utralab {

std::string cf32_bytes(const Samples& samples) {
  return {reinterpret_cast<const char*>(samples.data()), samples.size() * sizeof(Complex)};
}

ScanResult scan_samples(const Samples& samples, ScanOptions options) {
  if (!options.recording.rate_hz) options.recording.rate_hz = kSampleRateHz;
  const ScratchFolder folder;
  return scan_recording(folder.write("air.cfile", cf32_bytes(samples)), options);
}

nlohmann::json cells_json(const ScanResult& result) {
  std::ostringstream text;
  write_scan_json(result, nlohmann::ordered_json::object(), text);
  return nlohmann::json::parse(text.str()).at("cells");
}

OverheardLink overhear_link(const LinkConfig& link, const ChannelSettings& channel,
                            int skipped_frames, int frames) {
  OfflineLink offline(link, channel);
  Propagation air(channel, Direction::downlink, link.cell.antennas, link.ue.antennas,
                  link.downlink_hz);
  SignalBuffer heard(link.ue.antennas, 2 * kBlockSamples);
  OverheardLink overheard;
  offline.tap_downlink([&](SampleTime /*first*/, Signals sent) {
    air.push(sent);
    const Signals block = heard.view().slice(0, air.available());
    air.pull(block);
    for (int i = 0; i < block.size; ++i) {
      for (int a = 0; a < block.channels; ++a) overheard.samples.push_back(block[a][i]);
    }
  });
  offline.run(skipped_frames * kFrameSamples);
  overheard.samples.clear();
  const std::int64_t acks_before = offline.ue().latest().acks;
  offline.run(frames * kFrameSamples);
  overheard.blocks_decoded_by_ue = offline.ue().latest().acks - acks_before;
  return overheard;
}

}  // namespace utralab
