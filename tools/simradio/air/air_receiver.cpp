#include "tools/simradio/air/air_receiver.h"

#include <algorithm>

#include "tools/channel/receiver_noise.h"
#include "tools/simradio/streams/host_format.h"

namespace utralab {
namespace {

/// There is no anti-alias filter; a UMTS signal shifted this far still fits at two samples a chip.
constexpr double kMaxCarrierOffsetOfRate = 1.0 / 8;
constexpr int kMaxPathSamples = static_cast<int>(kMaxPathDelayS * kMaxRateHz);

}  // namespace

AirReceiver::AirReceiver(const Air& air, const DeviceSettings& settings, int antennas)
    : channel_(settings.channel),
      direction_(settings.received_direction()),
      transmitted_(kMaxAntennas, kMaxPacketSamples + kMaxPathSamples + 2 * kDelayTaps),
      received_(antennas, kMaxPacketSamples) {
  // Refuses too few antenna positions now, and not only when a transmitter is first heard.
  link_arrays(channel_, {.direction = direction_, .tx_antennas = 1, .rx_antennas = antennas});
  auto source = sources_.begin();
  for (int index = 0; index < kMaxNodes; ++index) {
    if (index != air.own_index()) (source++)->seat = &air.seat(index);
  }
}

Signals AirReceiver::receive(const RadioEnd& receiver, SampleTime first, int count,
                             float path_amplitude) {
  const Signals received = received_.view().slice(0, count);
  ReceiverNoise(channel_, direction_, receiver).fill(first, received);

  // Seats go by order of arrival. Rounding must not depend on that, so the sum goes by id.
  std::array<Source*, kMaxNodes> audible{};
  auto end = audible.begin();
  const auto id_of = [](const Source* source) { return source->transmission.end.id; };
  for (Source& source : sources_) {
    if (!is_audible(source, receiver)) continue;
    *end = &source;
    std::rotate(std::ranges::upper_bound(audible.begin(), end, id_of(&source), {}, id_of), end,
                end + 1);
    ++end;
  }
  for (Source* source : std::span(audible.begin(), end)) {
    add(*source, receiver, first, path_amplitude, received);
  }
  return received;
}

bool AirReceiver::is_audible(Source& source, const RadioEnd& receiver) const {
  if (direction_ == Direction::uplink && !channel_.uplink) return false;
  if (source.seat->ring.held().size() == 0) return false;
  source.transmission = source.seat->transmission.load().value_or(source.transmission);
  const RadioEnd& transmitter = source.transmission.end;
  return transmitter.rate_hz == receiver.rate_hz &&
         std::abs(transmitter.carrier_hz - receiver.carrier_hz) <=
             kMaxCarrierOffsetOfRate * receiver.rate_hz;
}

void AirReceiver::add(Source& source, const RadioEnd& receiver, SampleTime first,
                      float path_amplitude, Signals received) {
  const RadioEnd& transmitter = source.transmission.end;
  if (!source.link || source.link->transmitter() != transmitter ||
      source.link->receiver() != receiver) {
    source.link.emplace(channel_, direction_, transmitter, receiver);
  }
  const SampleRange needed = source.link->needed_for(first, received.size);
  const Signals transmitted =
      transmitted_.view().select(0, transmitter.antennas).slice(0, needed.size());
  if (!source.seat->ring.read(needed.first, transmitted)) return;
  std::array<float, kMaxAntennas> amplitudes = source.transmission.amplitudes;
  for (float& amplitude : amplitudes) amplitude *= path_amplitude;
  source.link->set_transmit_amplitudes(amplitudes);
  source.link->add_to(transmitted, first, received);
}

}  // namespace utralab
