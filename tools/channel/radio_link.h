// Applies a fading model's paths to samples, from one transmitter's clock to one receiver's.
#pragma once

#include <array>
#include <memory>
#include <vector>

#include "common/base/signal.h"
#include "tools/channel/channel_kernels.h"
#include "tools/channel/channel_settings.h"
#include "tools/channel/fading/fading_model.h"
#include "tools/channel/radio_end.h"

namespace utralab {

/// A received sample needs the transmitted ones up to this many after its own air time.
inline constexpr int kLinkLookAheadSamples = kDelayTaps / 2 + 1;

/// The receiver's stream is cut on a fixed grid into segments. Within one, each path has one delay
/// filter, which includes the offset between the two clocks, and gains that move linearly; fast
/// fading makes several such lines of a segment. So an output sample depends only on its time and
/// on the transmitted samples around it, bit for bit: calls may have any size, and may leave gaps.
/// Only construction allocates.
class RadioLink {
 public:
  /// Both ends have the same nominal rate.
  RadioLink(const ChannelSettings& settings, Direction direction, const RadioEnd& transmitter,
            const RadioEnd& receiver);

  const RadioEnd& transmitter() const { return transmitter_; }
  const RadioEnd& receiver() const { return receiver_; }

  /// The transmitter's samples that `count` received samples from `first` are made of.
  SampleRange needed_for(SampleTime first, int count) const;
  /// The end of the received samples that need no transmitted one from `transmitted_end` on.
  SampleTime receivable_end(SampleTime transmitted_end) const;

  /// Adds what arrives from time `first` on to `received`. `transmitted` holds the samples of
  /// needed_for(first, received.size).
  void add_to(ConstSignals transmitted, SampleTime first, Signals received);

  std::span<const double> path_delays_s() const { return fading_->delays_s(); }
  /// As FadingModel::gains_at(), with the transmit chains and the carriers' offset.
  void gains_at(double air_s, std::span<Complex> gains) const;

  /// Scales what each transmit antenna sends. All start at 1.
  void set_transmit_amplitudes(const std::array<float, kMaxAntennas>& amplitudes) {
    transmit_amplitudes_ = amplitudes;
  }

 private:
  /// Received sample n reads the transmitted stream at n + whole + fraction.
  struct Shift {
    SampleTime whole;
    double fraction;
  };

  /// Paths that follow each other in the model's list.
  struct PathGroup {
    int first_path = 0;
    int size = 0;
    std::array<int, kMaxAntennas> starts{};  ///< Among the transmitted samples.
    std::array<DelayTaps, kMaxAntennas> taps{};
  };

  SampleTime segment_start(SampleTime sample) const;
  Shift shift_of(SampleTime sample, double delay_s) const;
  void enter_linear_range(SampleTime sample);
  void prepare_ramps(SampleTime segment);
  void add_paths(ConstSignals transmitted, SampleTime transmitted_first, SampleTime first,
                 Signals sum);
  const GainRamp& ramp(int path, int rx, int tx) const;
  void mix_then_delay(ConstSignals transmitted, const PathGroup& group, int position, Signals sum);
  void delay_then_mix(ConstSignals transmitted, const PathGroup& group, int position, Signals sum);
  PhaseRamp carrier_phase(SampleTime segment) const;

  RadioEnd transmitter_;
  RadioEnd receiver_;
  std::unique_ptr<FadingModel> fading_;
  double earliest_path_s_;
  double latest_path_s_;
  double drift_;  ///< Transmitted samples for each received one, less 1.
  double carrier_offset_hz_;
  int segment_samples_;
  std::array<Complex, kMaxAntennas> chain_phases_;
  std::array<float, kMaxAntennas> transmit_amplitudes_{1, 1, 1, 1};

  SampleRange linear_;  ///< The next two hold the gains at its ends. It starts empty.
  std::vector<Complex> gains_before_;
  std::vector<Complex> gains_after_;
  std::vector<GainRamp> ramps_;
  SignalBuffer between_;  ///< The mixing and the delays.
  SignalBuffer before_rotation_;
};

}  // namespace utralab
