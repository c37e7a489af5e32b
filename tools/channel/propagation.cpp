#include "tools/channel/propagation.h"

#include <algorithm>
#include <stdexcept>

#include "common/base/random.h"
#include "common/base/units.h"

namespace utralab {
namespace {

RadioEnd end_of_link(const ChannelSettings& settings, bool is_ue, int antennas, double carrier_hz,
                     std::optional<double> ue_start_samples) {
  Oscillator oscillator;
  if (is_ue) {
    const double start = ue_start_samples.value_or(Random(settings.seed, "UE start").uniform());
    oscillator = {.zero_air_s = start / kSampleRateHz, .error = settings.ue_ppm * 1e-6};
  }
  return {.oscillator = oscillator, .carrier_hz = carrier_hz, .antennas = antennas};
}

}  // namespace

Propagation::Propagation(const ChannelSettings& settings, Direction direction, int tx_antennas,
                         int rx_antennas, double carrier_hz, std::optional<double> ue_start_samples,
                         const Impairments& impairments)
    : Propagation(settings, direction,
                  end_of_link(settings, direction == Direction::uplink, tx_antennas, carrier_hz,
                              ue_start_samples),
                  end_of_link(settings, direction == Direction::downlink, rx_antennas, carrier_hz,
                              ue_start_samples),
                  impairments) {}

Propagation::Propagation(const ChannelSettings& settings, Direction direction,
                         const RadioEnd& transmitter, const RadioEnd& receiver,
                         const Impairments& impairments)
    : connected_(direction == Direction::downlink || settings.uplink),
      link_(settings, direction, transmitter, receiver),
      noise_(settings, direction, receiver),
      transmitter_(impairments, transmitter,
                   Random(settings.seed, "transmitter", static_cast<int>(direction))),
      receiver_(impairments, receiver,
                Random(settings.seed, "receiver", static_cast<int>(direction))),
      receive_gain_(kConverterRms / std::hypot(kFullPowerRms, noise_.rms())) {
  const SampleRange start = link_.needed_for(0, 1);
  held_ = {std::min<SampleTime>(start.first, 0), 0};
  history_ = SignalBuffer(transmitter.antennas, held_.size() + start.size() + 1 + kCapacitySamples);
}

void Propagation::discard_spent_samples(int wanted_room) {
  const auto spent = static_cast<int>(
      std::min(link_.needed_for(next_received_, 1).first, held_.end) - held_.first);
  const int kept = held_.size() - spent;
  // Moving a short rest at once keeps the work in cache; a long one moves only when it must.
  if (spent > 3 * kept || (spent > 0 && held_.size() + wanted_room > history_.size())) {
    history_.view().copy_from(history_.view().slice(spent, kept));
    held_.first += spent;
  }
}

void Propagation::push(ConstSignals transmitted) {
  if (transmitted.channels != history_.channels()) {
    throw std::length_error("the channel was given other antennas than it has");
  }
  const Signals added = room(transmitted.size);
  added.copy_from(transmitted);
  commit(added);
}

Signals Propagation::room(int samples) {
  discard_spent_samples(samples);
  if (held_.size() + samples > history_.size()) {
    throw std::length_error("the channel was given more samples than it holds");
  }
  return history_.view().slice(held_.size(), samples);
}

void Propagation::commit(Signals filled) {
  transmitter_.apply(held_.end, filled);
  held_.end += filled.size;
}

double Propagation::noise_share(SampleTime sample) const {
  const double rms = noise_.rms_at(sample) / kFullPowerRms;
  return rms * rms / kSamplesPerChip;
}

int Propagation::available() const {
  return static_cast<int>(
      std::max<SampleTime>(link_.receivable_end(held_.end) - next_received_, 0));
}

void Propagation::require_available(ConstSignals received) const {
  if (received.channels != link_.receiver().antennas || received.size > available()) {
    throw std::length_error(
        "the channel was asked for more samples, or other antennas, than it has");
  }
}

void Propagation::add_signal(Signals received) {
  if (!connected_ || received.size == 0) return;
  const SampleRange needed = link_.needed_for(next_received_, received.size);
  link_.add_to(history_.view().slice(static_cast<int>(needed.first - held_.first), needed.size()),
               next_received_, received);
}

void Propagation::pull(Signals received) {
  require_available(received);
  noise_.fill(next_received_, received);
  add_signal(received);
  if (!receiver_.is_ideal()) pass_receiver(received);
  next_received_ += received.size;
}

void Propagation::add_to(Signals received) {
  require_available(received);
  add_signal(received);
  next_received_ += received.size;
}

void Propagation::pass_receiver(Signals received) {
  std::array<float, kMaxAntennas> gains{};
  gains.fill(receive_gain_);
  receiver_.apply(next_received_, gains, received);
  const float undo = 1 / receive_gain_;
  for (int antenna = 0; antenna < received.channels; ++antenna) {
    apply_iq_map({.from_i = {undo, 0}, .from_q = {0, undo}, .offset = {}}, received[antenna]);
  }
}

}  // namespace utralab
