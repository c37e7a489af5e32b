// What reaches one node's antennas: every other transmitter through its channel, and noise.
#pragma once

#include <array>
#include <optional>

#include "tools/channel/radio_link.h"
#include "tools/simradio/air/air.h"

namespace utralab {

inline constexpr double kMinRateHz = 100e3;
inline constexpr double kMaxRateHz = 61.44e6;

class AirReceiver {
 public:
  AirReceiver(const Air& air, const DeviceSettings& settings, int antennas);

  /// Makes `count` samples, at most a packet, from time `first`. They last until the next call. It
  /// allocates only on first hearing a transmitter, and after either end has retuned.
  /// `path_amplitude` scales every transmitter, and not the noise.
  Signals receive(const RadioEnd& receiver, SampleTime first, int count, float path_amplitude);

 private:
  struct Source {
    const Seat* seat = nullptr;
    StreamTuning transmission;
    std::optional<RadioLink> link;
  };

  bool is_audible(Source& source, const RadioEnd& receiver) const;
  void add(Source& source, const RadioEnd& receiver, SampleTime first, float path_amplitude,
           Signals received);

  ChannelSettings channel_;
  Direction direction_;
  std::array<Source, kMaxNodes - 1> sources_;
  SignalBuffer transmitted_;
  SignalBuffer received_;
};

}  // namespace utralab
