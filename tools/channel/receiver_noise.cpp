#include "tools/channel/receiver_noise.h"

#include "common/base/random.h"
#include "common/base/units.h"
#include "tools/channel/channel_kernels.h"
#include "tools/channel/fading/timeline.h"

namespace utralab {
namespace {

float noise_rms(double snr_db, double rate_hz) {
  return kFullPowerRms *
         static_cast<float>(std::sqrt(rate_hz / kChipRateHz / power_from_db(snr_db)));
}

}  // namespace

ReceiverNoise::ReceiverNoise(const ChannelSettings& settings, Direction direction,
                             const RadioEnd& receiver)
    : receiver_(receiver) {
  const bool downlink = direction == Direction::downlink;
  if (downlink) geometry_timeline_ = settings.geometry_timeline;
  seed_ = Random(settings.seed, downlink ? "downlink noise" : "uplink noise", receiver.id).next();
  rms_ = noise_rms(downlink ? settings.geometry_db : settings.uplink_snr_db, receiver.rate_hz);
}

float ReceiverNoise::rms_at(SampleTime sample) const {
  if (!geometry_timeline_) return rms_;
  return noise_rms(geometry_timeline_->at(receiver_.air_s_of(sample)), receiver_.rate_hz);
}

void ReceiverNoise::fill(SampleTime first, Signals samples) const {
  // The kernel permutes 32-bit words. A fresh key for each short run makes that indistinguishable
  // from independent draws, and the stream never repeats.
  constexpr int kSamplesPerKey = 1 << 14;
  for (int done = 0; done < samples.size;) {
    const std::int64_t run = floor_div(first + done, kSamplesPerKey);
    const int counter = floor_mod(first + done, kSamplesPerKey);
    const int count = std::min(samples.size - done, kSamplesPerKey - counter);
    const float rms = rms_at(run * kSamplesPerKey);
    Random random(seed_, {}, run);
    for (int antenna = 0; antenna < samples.channels; ++antenna) {
      NoiseKey key;
      for (std::uint32_t& word : key) word = static_cast<std::uint32_t>(random.next());
      fill_gaussian(key, counter, rms, samples[antenna].slice(done, count));
    }
    done += count;
  }
}

}  // namespace utralab
