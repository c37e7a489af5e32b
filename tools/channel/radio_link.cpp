#include "tools/channel/radio_link.h"

#include <algorithm>
#include <cmath>

#include "common/base/units.h"
#include "tools/channel/fading/transmit_chains.h"

namespace utralab {
namespace {

constexpr int kMaxSegmentSamples = 512;  // Four antennas' samples stay in the first-level cache.
constexpr double kMaxDriftSamplesPerSegment = 1.0 / 256;  // Its error stays below -55 dB.

/// The longest span, `most` divided by a power of two, over which `per_sample` sums to `limit`.
int longest_span(int most, double per_sample, double limit) {
  int samples = most;
  while (samples > 1 && samples * std::abs(per_sample) > limit) samples /= 2;
  return samples;
}

}  // namespace

RadioLink::RadioLink(const ChannelSettings& settings, Direction direction,
                     const RadioEnd& transmitter, const RadioEnd& receiver)
    : transmitter_(transmitter),
      receiver_(receiver),
      fading_(
          make_fading_model(settings, {.direction = direction,
                                       .tx_antennas = transmitter.antennas,
                                       .rx_antennas = receiver.antennas,
                                       .carrier_hz = transmitter.carrier_hz,
                                       .link = std::uint64_t{transmitter.id} << 32 | receiver.id})),
      earliest_path_s_(std::ranges::min(fading_->delays_s())),
      latest_path_s_(std::ranges::max(fading_->delays_s())),
      drift_((transmitter.oscillator.error - receiver.oscillator.error) /
             (1 + receiver.oscillator.error)),
      carrier_offset_hz_(transmitter.carrier_hz * (1 + transmitter.oscillator.error) -
                         receiver.carrier_hz * (1 + receiver.oscillator.error)),
      segment_samples_(longest_span(kMaxSegmentSamples, drift_, kMaxDriftSamplesPerSegment)),
      chain_phases_(transmit_chain_phases(settings, direction, transmitter.id)),
      gains_before_(fading_->delays_s().size() * transmitter.antennas * receiver.antennas),
      gains_after_(gains_before_.size()),
      ramps_(gains_before_.size()),
      one_path_(transmitter.antennas, segment_samples_ + kDelayTaps),
      before_rotation_(receiver.antennas, segment_samples_) {
  fractional_delay_taps(0);  // Designs the filters now, off the sample path.
}

SampleTime RadioLink::segment_start(SampleTime sample) const {
  return sample - floor_mod(sample, segment_samples_);
}

RadioLink::Shift RadioLink::shift_of(SampleTime sample, double delay_s) const {
  const double middle = static_cast<double>(segment_start(sample)) + 0.5 * (segment_samples_ - 1);
  const double shift =
      transmitter_.sample_at(receiver_.oscillator.zero_air_s - delay_s) + drift_ * middle;
  const double whole = std::floor(shift);
  return {static_cast<SampleTime>(whole), shift - whole};
}

SampleRange RadioLink::needed_for(SampleTime first, int count) const {
  const SampleTime last = first + count - 1;
  return {first + shift_of(first, latest_path_s_).whole - kDelayTapsBehind,
          last + shift_of(last, earliest_path_s_).whole - kDelayTapsBehind + kDelayTaps};
}

SampleTime RadioLink::receivable_end(SampleTime transmitted_end) const {
  auto end = static_cast<SampleTime>(
      std::ceil(receiver_.sample_at(transmitter_.air_s_of(transmitted_end) + earliest_path_s_)));
  while (needed_for(end - 1, 1).end > transmitted_end) --end;
  return end;
}

void RadioLink::add_to(ConstSignals transmitted, SampleTime first, Signals received) {
  const SampleTime transmitted_first = needed_for(first, received.size).first;
  for (int done = 0; done < received.size;) {
    const SampleTime now = first + done;
    const int position = floor_mod(now, segment_samples_);
    if (now < linear_.first || now >= linear_.end) enter_linear_range(now);
    const Signals part =
        received.slice(done, std::min({received.size - done, segment_samples_ - position,
                                       static_cast<int>(linear_.end - now)}));
    prepare_ramps(now - position);
    if (carrier_offset_hz_ == 0) {
      add_paths(transmitted, transmitted_first, now, part);
    } else {
      const Signals sum = before_rotation_.view().slice(0, part.size);
      sum.clear();
      add_paths(transmitted, transmitted_first, now, sum);
      add_rotated(sum, carrier_phase(now - position), position, part);
    }
    done += part.size;
  }
}

void RadioLink::gains_at(double air_s, std::span<Complex> gains) const {
  fading_->gains_at(air_s, gains);
  const double turns = carrier_offset_hz_ * air_s;
  const Complex carrier(std::polar(1.0, kTwoPi * (turns - std::floor(turns))));
  for (std::size_t i = 0; i < gains.size(); ++i) {
    const std::size_t tx = i % transmitter_.antennas;
    gains[i] *= carrier * chain_phases_[tx] * transmit_amplitudes_[tx];
  }
}

void RadioLink::enter_linear_range(SampleTime sample) {
  const SampleRange range = linear_range(*fading_, receiver_, sample);
  if (linear_.size() > 0 && linear_.end == range.first) {
    gains_before_.swap(gains_after_);
  } else {
    fading_->gains_at(receiver_.air_s_of(range.first), gains_before_);
  }
  fading_->gains_at(receiver_.air_s_of(range.end), gains_after_);
  linear_ = range;
}

void RadioLink::prepare_ramps(SampleTime segment) {
  const auto since_start = static_cast<float>(segment - linear_.first);
  const float per_sample = 1 / static_cast<float>(linear_.size());
  for (int tx = 0; tx < transmitter_.antennas; ++tx) {
    const Complex chain = chain_phases_[tx] * transmit_amplitudes_[tx];
    for (std::size_t i = tx; i < ramps_.size(); i += transmitter_.antennas) {
      const Complex step = chain * (gains_after_[i] - gains_before_[i]) * per_sample;
      ramps_[i] = {chain * gains_before_[i] + step * since_start, step};
    }
  }
}

void RadioLink::add_paths(ConstSignals transmitted, SampleTime transmitted_first, SampleTime first,
                          Signals sum) {
  const int position = floor_mod(first, segment_samples_);
  const int tx_antennas = transmitter_.antennas;
  std::span<const GainRamp> ramps = ramps_;
  for (const double delay_s : fading_->delays_s()) {
    const Shift shift = shift_of(first, delay_s);
    const DelayTaps taps = fractional_delay_taps(shift.fraction);
    const ConstSignals in = transmitted.slice(
        static_cast<int>(first + shift.whole - kDelayTapsBehind - transmitted_first),
        sum.size + kDelayTaps - 1);
    // Filtering costs most, so it is done at the end that has fewer antennas.
    if (sum.channels <= tx_antennas) {
      const Signal mixed = one_path_[0].slice(0, in.size);
      for (int rx = 0; rx < sum.channels; ++rx) {
        mix_antennas(in, ramps.subspan(rx * tx_antennas, tx_antennas), position - kDelayTapsBehind,
                     mixed, OutputMode::replace);
        apply_delay_taps(mixed, taps, sum[rx], OutputMode::add);
      }
    } else {
      const Signals delayed = one_path_.view().slice(0, sum.size);
      for (int tx = 0; tx < tx_antennas; ++tx) {
        apply_delay_taps(in[tx], taps, delayed[tx], OutputMode::replace);
      }
      for (int rx = 0; rx < sum.channels; ++rx) {
        mix_antennas(delayed, ramps.subspan(rx * tx_antennas, tx_antennas), position, sum[rx],
                     OutputMode::add);
      }
    }
    ramps = ramps.subspan(sum.channels * tx_antennas);
  }
}

PhaseRamp RadioLink::carrier_phase(SampleTime segment) const {
  const double turns = carrier_offset_hz_ * receiver_.air_s_of(segment);
  const double true_rate_hz = receiver_.rate_hz * (1 + receiver_.oscillator.error);
  return {static_cast<float>(turns - std::floor(turns)),
          static_cast<float>(carrier_offset_hz_ / true_rate_hz)};
}

}  // namespace utralab
