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
      between_(kMaxAntennas, segment_samples_ + kDelayTaps),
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
  const std::span<const double> delays_s = fading_->delays_s();
  const int paths = static_cast<int>(delays_s.size());
  // Filtering costs most, so it is done at the end that has fewer antennas.
  const bool mixes_first = sum.channels <= transmitted.channels;
  const int most_paths = mixes_first ? kMaxAntennas : kMaxAntennas / transmitted.channels;
  for (int path = 0; path < paths;) {
    PathGroup group{.first_path = path};
    for (; group.size < most_paths && path < paths; ++group.size, ++path) {
      const Shift shift = shift_of(first, delays_s[path]);
      const auto start =
          static_cast<int>(first + shift.whole - kDelayTapsBehind - transmitted_first);
      group.starts[group.size] = start;
      group.taps[group.size] = fractional_delay_taps(shift.fraction);
    }
    const int position = floor_mod(first, segment_samples_);
    if (mixes_first) {
      mix_then_delay(transmitted, group, position, sum);
    } else {
      delay_then_mix(transmitted, group, position, sum);
    }
  }
}

const GainRamp& RadioLink::ramp(int path, int rx, int tx) const {
  return ramps_[(path * receiver_.antennas + rx) * transmitter_.antennas + tx];
}

void RadioLink::mix_then_delay(ConstSignals transmitted, const PathGroup& group, int position,
                               Signals sum) {
  const Signals mixed = between_.view().slice(0, sum.size + kDelayTaps - 1);
  for (int rx = 0; rx < sum.channels; ++rx) {
    std::array<ConstSignal, kMaxAntennas> in;
    for (int p = 0; p < group.size; ++p) {
      mix_antennas(transmitted.slice(group.starts[p], mixed.size),
                   std::span(&ramp(group.first_path + p, rx, 0), transmitted.channels),
                   position - kDelayTapsBehind, mixed[p], OutputMode::replace);
      in[p] = mixed[p];
    }
    apply_delay_taps(std::span(in).first(group.size), group.taps, sum[rx], OutputMode::add);
  }
}

void RadioLink::delay_then_mix(ConstSignals transmitted, const PathGroup& group, int position,
                               Signals sum) {
  const int senders = transmitted.channels;
  const Signals delayed = between_.view().select(0, group.size * senders).slice(0, sum.size);
  for (int n = 0; n < delayed.channels; ++n) {
    apply_delay_taps(
        transmitted[n % senders].slice(group.starts[n / senders], sum.size + kDelayTaps - 1),
        group.taps[n / senders], delayed[n], OutputMode::replace);
  }
  for (int rx = 0; rx < sum.channels; ++rx) {
    std::array<GainRamp, kMaxAntennas> gains;
    for (int n = 0; n < delayed.channels; ++n)
      gains[n] = ramp(group.first_path + n / senders, rx, n % senders);
    mix_antennas(delayed, gains, position, sum[rx], OutputMode::add);
  }
}

PhaseRamp RadioLink::carrier_phase(SampleTime segment) const {
  const double turns = carrier_offset_hz_ * receiver_.air_s_of(segment);
  const double true_rate_hz = receiver_.rate_hz * (1 + receiver_.oscillator.error);
  return {static_cast<float>(turns - std::floor(turns)),
          static_cast<float>(carrier_offset_hz_ / true_rate_hz)};
}

}  // namespace utralab
