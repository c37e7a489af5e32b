// One direction of the channel between a Node B and a UE in the same process, at 7.68 Msps.
#pragma once

#include <optional>

#include "common/base/signal.h"
#include "tools/channel/channel_settings.h"
#include "tools/channel/flaws/front_end.h"
#include "tools/channel/radio_link.h"
#include "tools/channel/receiver_noise.h"

namespace utralab {

/// Both streams count from their node's sample 0, and the air is silent before the transmitter's.
/// The two directions, built from the same settings, agree on the UE's oscillator. If that has an
/// error, the numbers of samples pushed and pulled drift apart. Only construction allocates.
class Propagation {
 public:
  /// How far push() may run ahead of pull(), at the least.
  static constexpr int kCapacitySamples = 2 * kFrameSamples;

  /// The UE takes its sample 0 `ue_start_samples` after the Node B does: by default, a fraction of
  /// one sample that the seed picks. Both radios have the `impairments`. The receiver's gain is
  /// fixed where gain control would put it for the mean level, and is undone after the converter.
  Propagation(const ChannelSettings& settings, Direction direction, int tx_antennas,
              int rx_antennas, double carrier_hz, std::optional<double> ue_start_samples = {},
              const Impairments& impairments = {});

  /// Takes the transmitter's next samples. Throws std::length_error if they do not fit.
  void push(ConstSignals transmitted);
  /// The same with no copy: the transmitter fills room(), and then calls commit().
  Signals room(int samples);
  void commit(Signals filled);
  /// How many samples pull() can make: all but those of the last kLinkLookAheadSamples pushed.
  int available() const;
  /// Makes the receiver's next samples. Throws std::length_error for more than available().
  void pull(Signals received);
  /// The same for a further transmitter at that receiver: it adds the signal alone.
  void add_to(Signals received);

  const RadioLink& link() const { return link_; }
  /// The noise in 3.84 MHz at a sample of the receiver, over the full power of a transmitter.
  double noise_share(SampleTime sample) const;

 private:
  Propagation(const ChannelSettings& settings, Direction direction, const RadioEnd& transmitter,
              const RadioEnd& receiver, const Impairments& impairments);

  void discard_spent_samples(int wanted_room);
  void require_available(ConstSignals received) const;
  void add_signal(Signals received);
  void pass_receiver(Signals received);

  bool connected_;
  RadioLink link_;
  ReceiverNoise noise_;
  TransmitFrontEnd transmitter_;
  ReceiveFrontEnd receiver_;
  float receive_gain_;
  SampleTime next_received_ = 0;
  SampleRange held_;  ///< The transmitter's samples, at the start of history_.
  SignalBuffer history_;
};

}  // namespace utralab
