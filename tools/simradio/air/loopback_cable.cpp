#include "tools/simradio/air/loopback_cable.h"

#include <cmath>

#include "tools/simradio/streams/host_format.h"

namespace utralab {

LoopbackCable::LoopbackCable(const Seat& own_seat)
    : seat_(own_seat), sent_(kMaxAntennas, kMaxPacketSamples + kDelayTaps) {}

void LoopbackCable::add_to(const RadioEnd& receiver, SampleTime first, Signals received) {
  const std::optional<StreamTuning> transmission = seat_.transmission.load();
  if (!transmission || transmission->end.rate_hz != receiver.rate_hz ||
      transmission->end.carrier_hz != receiver.carrier_hz) {
    return;
  }
  const double shift = transmission->end.sample_at(receiver.air_s_of(0));
  const double whole = std::floor(shift);
  const Signals sent =
      sent_.view().select(0, transmission->end.antennas).slice(0, received.size + kDelayTaps - 1);
  if (!seat_.ring.read(first + static_cast<SampleTime>(whole) - kDelayTapsBehind, sent)) return;

  for (int tx = 0; tx < sent.channels; ++tx) {
    DelayTaps taps = fractional_delay_taps(shift - whole);
    for (float& tap : taps) tap *= transmission->amplitudes[tx];
    for (int rx = 0; rx < received.channels; ++rx) {
      apply_delay_taps(sent[tx], taps, received[rx], OutputMode::add);
    }
  }
}

}  // namespace utralab
