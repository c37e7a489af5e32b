// A radio's transmit and receive chains, with their flaws. They work in place, do nothing for a
// flaw that is off, and give the same output however a stream is cut into calls. Only construction
// allocates.
#pragma once

#include <array>

#include "tools/channel/flaws/impairment_kernels.h"
#include "tools/channel/flaws/impairments.h"
#include "tools/channel/flaws/phase_noise.h"

namespace utralab {

/// converter -> chain delay -> IQ imbalance and DC -> chain drift -> phase noise
class TransmitFrontEnd {
 public:
  /// What chain delays add to every chain, the first too: their filter cannot look ahead.
  static constexpr int kFilterLatencySamples = kDelayTaps / 2;

  TransmitFrontEnd(const Impairments& impairments, const RadioEnd& end, Random random);

  bool is_ideal() const;
  /// If `first` does not follow the last call's samples, there was silence between.
  void apply(SampleTime first, Signals samples);

 private:
  /// The drift moves in steps this far apart: at 7.68 Msps, each is under 0.15 degrees.
  static constexpr int kStepSamples = 1024;

  void delay(Signals samples);
  void mix(SampleTime step_start, Signals samples) const;

  Impairments impairments_;
  double rate_hz_;
  std::array<IqMap, kMaxAntennas> mixers_;
  double chain_delay_samples_;
  double chain_drift_deg_s_;
  int history_samples_ = 0;
  SignalBuffer delay_line_;  ///< The history, then room for a step.
  SampleTime next_ = 0;
  PhaseNoise phase_noise_;
};

/// phase noise -> gain -> IQ imbalance and DC -> converter
class ReceiveFrontEnd {
 public:
  ReceiveFrontEnd(const Impairments& impairments, const RadioEnd& end, Random random);

  bool is_ideal() const;
  void apply(SampleTime first, const std::array<float, kMaxAntennas>& amplitudes, Signals samples);

 private:
  Impairments impairments_;
  std::array<IqMap, kMaxAntennas> mixers_;
  PhaseNoise phase_noise_;
};

}  // namespace utralab
