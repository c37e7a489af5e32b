#include "tools/channel/receiver_noise.h"

#include "common/base/random.h"
#include "common/base/units.h"
#include "tools/channel/channel_kernels.h"

namespace utralab {

ReceiverNoise::ReceiverNoise(const ChannelSettings& settings, Direction direction,
                             const RadioEnd& receiver) {
  const bool downlink = direction == Direction::downlink;
  const double snr = power_from_db(downlink ? settings.geometry_db : settings.uplink_snr_db);
  seed_ = Random(settings.seed, downlink ? "downlink noise" : "uplink noise", receiver.id).next();
  rms_ = kFullPowerRms * static_cast<float>(std::sqrt(receiver.rate_hz / kChipRateHz / snr));
}

void ReceiverNoise::fill(SampleTime first, Signals samples) const {
  // The kernel permutes 32-bit words. A fresh key for each short run makes that indistinguishable
  // from independent draws, and the stream never repeats.
  constexpr int kSamplesPerKey = 1 << 14;
  for (int done = 0; done < samples.size;) {
    const std::int64_t run = floor_div(first + done, kSamplesPerKey);
    const int counter = floor_mod(first + done, kSamplesPerKey);
    const int count = std::min(samples.size - done, kSamplesPerKey - counter);
    Random random(seed_, {}, run);
    for (int antenna = 0; antenna < samples.channels; ++antenna) {
      NoiseKey key;
      for (std::uint32_t& word : key) word = static_cast<std::uint32_t>(random.next());
      fill_gaussian(key, counter, rms_, samples[antenna].slice(done, count));
    }
    done += count;
  }
}

}  // namespace utralab
