// Puts the transmit channels on the simulated air. Unlike a streamer's, they come one by one.
#pragma once

#include <optional>
#include <vector>

#include "tools/channel/flaws/front_end.h"
#include "tools/emulator/analog/antennas.h"
#include "tools/simradio/air/ring_writer.h"

namespace utralab::emulator {

/// The air gives a node one rate, one carrier and one sample grid. They are those of the channel
/// that started first, for as long as it sends.
class AirSender {
 public:
  AirSender(Node& node, const Timekeeper& clock);

  void use_channels(int count);
  void tune(int channel, const ChannelTuning& tuning) { tunings_[channel] = tuning; }
  bool transmit(int channel, Tick first, int divider, std::span<const WireSample> samples);
  /// Fills a pause with silence as it goes by, so that the next burst need not do it all.
  void run_until(double now_s);

 private:
  void describe(const RadioEnd& end);
  bool extend_ring(SampleRange range);
  void write_impaired(int channel, SampleTime first, std::span<const WireSample> samples);
  void write(int channel, SampleTime first, std::span<const WireSample> samples);

  Node& node_;
  const Timekeeper& clock_;
  std::uint32_t id_;
  int channels_ = 0;
  std::array<ChannelTuning, kMaxAntennas> tunings_;

  int leader_ = 0;
  Tick leader_until_ = 0;
  double sent_until_s_ = -kForever;
  RadioEnd end_{.oscillator = {}, .antennas = 0};
  std::optional<RingWriter> writer_;

  /// One for each channel, if there are impairments. Each has all the chains, and one is used.
  std::vector<TransmitFrontEnd> front_ends_;
  SignalBuffer planar_;
  std::vector<Complex> interleaved_;
  std::vector<WireSample> packed_;
};

}  // namespace utralab::emulator
