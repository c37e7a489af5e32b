// The antennas, as the FPGA's chains see them.
#pragma once

#include <span>

#include "tools/emulator/fpga/timekeeper.h"
#include "tools/simradio/node.h"
#include "tools/simradio/streams/sample_kernels.h"

namespace utralab::emulator {

/// Two synthesisers that are asked for one carrier agree within this.
inline constexpr double kSameCarrierHz = 20;

/// One channel's path between its samples and its antenna.
struct ChannelTuning {
  double carrier_hz = 0;  ///< 0 while its oscillator is not locked.
  float amplitude = 1;    ///< 1 in the middle of the gain range.
  float phase_rad = 0;    ///< Only a receiver has one.

  bool operator==(const ChannelTuning&) const = default;
};

/// The samples lie `divider` ticks apart, from tick `first` on.
class Antennas {
 public:
  virtual ~Antennas() = default;

  /// The channels from 0 to `count` - 1 are in use.
  virtual void use_channels(Side side, int count) = 0;
  virtual void tune(Side side, int channel, const ChannelTuning& tuning) = 0;

  /// False if the air cannot carry them.
  virtual bool transmit(int channel, Tick first, int divider,
                        std::span<const WireSample> samples) = 0;
  /// At most kMaxPacketSamples.
  virtual void receive(int channel, Tick first, int divider, std::span<WireSample> samples) = 0;
};

}  // namespace utralab::emulator
