// White Gaussian noise: Ioc of TS 25.101 at the UE, and N0 at the Node B.
#pragma once

#include <cstdint>
#include <memory>

#include "common/base/signal.h"
#include "tools/channel/channel_settings.h"
#include "tools/channel/radio_end.h"

namespace utralab {

class ReceiverNoise {
 public:
  /// The power in 3.84 MHz lies the geometry, or the uplink SNR, below kFullPowerRms². A
  /// geometry with a timeline is followed in steps of 16,384 samples.
  ReceiverNoise(const ChannelSettings& settings, Direction direction, const RadioEnd& receiver);

  /// Overwrites `samples`. Each value depends only on the seed, the receiver, the antenna and the
  /// sample's time.
  void fill(SampleTime first, Signals samples) const;
  float rms() const { return rms_; }
  float rms_at(SampleTime sample) const;

 private:
  RadioEnd receiver_;
  std::shared_ptr<const Timeline> geometry_timeline_;
  std::uint64_t seed_;
  float rms_;
};

}  // namespace utralab
