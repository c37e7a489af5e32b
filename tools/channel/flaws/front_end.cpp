#include "tools/channel/flaws/front_end.h"

#include <algorithm>
#include <cmath>

#include "common/base/units.h"

namespace utralab {
namespace {

/// I and Q each take half of both errors. Each chain's offset has a phase of its own.
std::array<IqMap, kMaxAntennas> mixers_with(const MixerFlaws& flaws, Random& random) {
  const double gain = amplitude_from_db(flaws.iq_gain_db / 2);
  const double skew = flaws.iq_phase_deg / 2 * kPi / 180;
  const double offset = flaws.dc_dbfs ? amplitude_from_db(*flaws.dc_dbfs) : 0;
  std::array<IqMap, kMaxAntennas> mixers;
  for (IqMap& mixer : mixers) {
    mixer = {.from_i = Complex(std::complex(gain * std::cos(skew), std::sin(skew) / gain)),
             .from_q = Complex(std::complex(gain * std::sin(skew), std::cos(skew) / gain)),
             .offset = Complex(std::polar(offset, kTwoPi * random.uniform()))};
  }
  return mixers;
}

void pass_converters(int bits, Signals samples) {
  if (bits == 0) return;
  for (int chain = 0; chain < samples.channels; ++chain) quantise_samples(bits, samples[chain]);
}

}  // namespace

TransmitFrontEnd::TransmitFrontEnd(const Impairments& impairments, const RadioEnd& end,
                                   Random random)
    : impairments_(impairments),
      rate_hz_(end.rate_hz),
      mixers_(mixers_with(impairments.tx, random)),
      chain_delay_samples_(end.antennas > 1 ? impairments.chain_delay_ns * 1e-9 * end.rate_hz : 0),
      chain_drift_deg_s_(end.antennas > 1 ? impairments.chain_drift_deg_s : 0),
      phase_noise_(impairments, end, random) {
  if (chain_delay_samples_ == 0) return;
  history_samples_ =
      static_cast<int>(std::ceil(chain_delay_samples_ * (end.antennas - 1))) + kDelayTaps;
  delay_line_ = SignalBuffer(end.antennas, history_samples_ + kStepSamples);
  fractional_delay_taps(0);  // Designs the filters now, off the sample path.
}

bool TransmitFrontEnd::is_ideal() const {
  return impairments_.converter_bits == 0 && chain_delay_samples_ == 0 &&
         impairments_.tx.is_ideal() && chain_drift_deg_s_ == 0 && !phase_noise_.is_on();
}

void TransmitFrontEnd::apply(SampleTime first, Signals samples) {
  if (is_ideal()) return;
  if (first != next_) delay_line_.view().clear();
  next_ = first + samples.size;
  for (int done = 0; done < samples.size;) {
    const int position = floor_mod(first + done, kStepSamples);
    const Signals part =
        samples.slice(done, std::min(samples.size - done, kStepSamples - position));
    pass_converters(impairments_.converter_bits, part);
    if (chain_delay_samples_ > 0) delay(part);
    if (!impairments_.tx.is_ideal() || chain_drift_deg_s_ != 0) mix(first + done - position, part);
    phase_noise_.apply(first + done, part);
    done += part.size;
  }
}

void TransmitFrontEnd::delay(Signals samples) {
  const Signals line = delay_line_.view();
  line.slice(history_samples_, samples.size).copy_from(samples);
  for (int chain = 0; chain < samples.channels; ++chain) {
    const double source = history_samples_ - kFilterLatencySamples - chain * chain_delay_samples_;
    const int whole = static_cast<int>(source);
    apply_delay_taps(line[chain].slice(whole - kDelayTapsBehind, samples.size + kDelayTaps - 1),
                     fractional_delay_taps(source - whole), samples[chain], OutputMode::replace);
  }
  line.copy_from(line.slice(samples.size, history_samples_));
}

void TransmitFrontEnd::mix(SampleTime step_start, Signals samples) const {
  const double drift = chain_drift_deg_s_ * kPi / 180 * static_cast<double>(step_start) / rate_hz_;
  for (int chain = 0; chain < samples.channels; ++chain) {
    const Complex turn(std::polar(1.0, chain * drift));
    const IqMap& mixer = mixers_[chain];
    apply_iq_map({mixer.from_i * turn, mixer.from_q * turn, mixer.offset * turn}, samples[chain]);
  }
}

ReceiveFrontEnd::ReceiveFrontEnd(const Impairments& impairments, const RadioEnd& end, Random random)
    : impairments_(impairments),
      mixers_(mixers_with(impairments.rx, random)),
      phase_noise_(impairments, end, random) {}

bool ReceiveFrontEnd::is_ideal() const {
  return impairments_.converter_bits == 0 && impairments_.rx.is_ideal() && !phase_noise_.is_on();
}

void ReceiveFrontEnd::apply(SampleTime first, const std::array<float, kMaxAntennas>& amplitudes,
                            Signals samples) {
  phase_noise_.apply(first, samples);
  for (int chain = 0; chain < samples.channels; ++chain) {
    const float gain = amplitudes[chain];
    if (gain == 1 && impairments_.rx.is_ideal()) continue;
    const IqMap& mixer = mixers_[chain];
    apply_iq_map({mixer.from_i * gain, mixer.from_q * gain, mixer.offset}, samples[chain]);
  }
  pass_converters(impairments_.converter_bits, samples);
}

}  // namespace utralab
