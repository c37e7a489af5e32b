#include "common/radio/recording/replay_radio.h"

#include <utility>

#include "common/dsp/kernels.h"

namespace utralab {

ReplayRadio::ReplayRadio(Recording recording, Tuning tuning)
    : recording_(std::move(recording)),
      stream_(recording_, tuning),
      block_(stream_.antennas(), kBlockSamples) {}

Radio::Received ReplayRadio::receive(const AntennaBuffers& buffers, int max_count) {
  const Signals block = block_.view().slice(0, std::min(max_count, kBlockSamples));
  Received received{samples() + silence_, block.size};
  if (stream_.at_end()) {
    block.clear();
    silence_ += block.size;
  } else {
    received = stream_.read(block);
  }
  for (int antenna = 0; antenna < block.channels; ++antenna) {
    interleave(block[antenna].re, block[antenna].im, reinterpret_cast<float*>(buffers[antenna]),
               received.count);
  }
  return received;
}

}  // namespace utralab
