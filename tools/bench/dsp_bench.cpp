// The chip-rate kernels, against VOLK and liquid-dsp. Real time is one antenna's stream. A peer's
// output must first agree with ours.
#include <complex>  // Before liquid.h, which then uses std::complex.

#include <liquid/liquid.h>
#include <volk/volk.h>

#include <cmath>
#include <memory>

#include "common/dsp/block_fft.h"
#include "common/dsp/fft.h"
#include "common/dsp/kernels.h"
#include "common/dsp/matched_filter.h"
#include "common/dsp/pulse_shaper.h"
#include "common/phy/estimation/symbol_correlator.h"
#include "tools/bench/bench_signals.h"
#include "tools/bench/kernel.h"

namespace utralab {
namespace {

constexpr int kPulseTaps = 2 * kPulseReachChips * kSamplesPerChip + 1;
constexpr int kShapedChips = kBlockChips + 2 * kPulseReachChips;
constexpr int kEqualiserTaps = 64;

// VOLK 2.5's unaligned dot product still needs aligned taps.
AlignedVector<float> pulse_taps() {
  AlignedVector<float> taps(kPulseTaps);
  for (int k = 0; k < kPulseTaps; ++k) {
    taps[k] = static_cast<float>(root_raised_cosine(0.5 * k - kPulseReachChips));
  }
  return taps;
}

std::vector<Complex> interleaved(ConstSignal signal) {
  std::vector<Complex> values(signal.size);
  for (int i = 0; i < signal.size; ++i) values[i] = signal[i];
  return values;
}

void require_agreement(ConstSignal ours, std::span<const Complex> theirs, const char* peer) {
  float error = 0;
  for (int i = 0; i < ours.size; ++i) error += power_of(ours[i] - theirs[i]);
  require_for_bench(error < 1e-4F * energy(ours), std::string(peer) + " gives our output");
}

struct Shaping {
  Shaping() { fill_with_noise(chips.append(kShapedChips)); }
  void operator()() { shaper.shape(chips, kPulseReachChips, samples.view()); }

  SlidingSignals chips{1, 0, kShapedChips};
  PulseShaper shaper{kBlockChips};
  SignalBuffer samples{1, kBlockSamples};
};

void require_our_shape(std::span<const Complex> theirs, const char* peer) {
  Shaping ours;
  ours();
  require_agreement(ours.samples[0], theirs, peer);
}

/// One dot product for each sample. Polyphase, it skips the zeros between the chips.
BenchJob volk_shaping_job(bool polyphase) {
  const int stride = polyphase ? 1 : kSamplesPerChip;
  const std::vector<Complex> chips = interleaved(noise_signals(1, kShapedChips)[0]);
  std::vector<Complex> in(chips.size() * stride);
  for (std::size_t i = 0; i < chips.size(); ++i) in[i * stride] = chips[i];
  const AlignedVector<float> taps = pulse_taps();
  std::array<AlignedVector<float>, 2> phases;
  for (int k = 0; k < kPulseTaps; ++k) phases[k % 2].push_back(taps[k]);

  auto filter = [=, out = std::vector<Complex>(kBlockSamples)]() mutable {
    for (int i = 0; i < kBlockSamples; ++i) {
      const AlignedVector<float>& used = polyphase ? phases[i % 2] : taps;
      volk_32fc_32f_dot_prod_32fc_u(&out[i], &in[polyphase ? (i + 1) / 2 : i], used.data(),
                                    static_cast<unsigned>(used.size()));
    }
    return std::span<const Complex>(out);
  };
  require_our_shape(filter(), "VOLK");
  return filter;
}

BenchJob liquid_shaping_job() {
  AlignedVector<float> taps = pulse_taps();
  const std::shared_ptr<firinterp_crcf_s> state(
      firinterp_crcf_create(kSamplesPerChip, taps.data(), kPulseTaps), firinterp_crcf_destroy);
  std::vector<Complex> chips = interleaved(noise_signals(1, kShapedChips)[0]);
  std::vector<Complex> out(kSamplesPerChip * kShapedChips);
  // A stream needs its history only once, and so it is not timed.
  constexpr int kHistory = kShapedChips - kBlockChips;
  auto filter = [=](int first, int count) mutable {
    firinterp_crcf_execute_block(state.get(), &chips[first], count, out.data());
    return std::span<const Complex>(out);
  };
  filter(0, kHistory);
  require_our_shape(filter(kHistory, kBlockChips), "liquid-dsp");
  return [filter]() mutable { filter(kHistory, kBlockChips); };
}

BenchJob matched_filter_job() {
  const CarrierPhase carrier{0.5, 1e-3};
  const MatchedFilter::Window window = MatchedFilter::window(kBlockSamples, kBlockChips);
  return [=, filter = MatchedFilter(kBlockChips), in = noise_signals(1, window.size),
          out = SignalBuffer(kBranchesPerAntenna, kBlockChips)]() mutable {
    filter.filter(window, in.view(), carrier, out.view());
  };
}

BenchJob correlation_job() {
  SlidingSignals branches(kBranchesPerAntenna, 0, 3 * kSymbolChips);
  fill_with_noise(branches.append(3 * kSymbolChips));
  return [branches, correlator = SymbolCorrelator({kSymbolChips, 2}),
          scrambling = noise_signals(1, kSymbolChips), out = SignalBuffer(2, kLags)]() mutable {
    correlator.correlate(branches, kSymbolChips, scrambling[0], TileMask{1} << kTiles / 2,
                         out.view());
  };
}

struct EqualiserFilter {
  void operator()() {
    std::array<ConstSignal, kEqualiserTaps> delayed;
    for (int k = 0; k < kEqualiserTaps; ++k) delayed[k] = in[0].slice(k, kSlotChips);
    mix(delayed, weights, out.view());
  }

  SignalBuffer in = noise_signals(1, kSlotChips + kEqualiserTaps);
  std::vector<Complex> weights = interleaved(noise_signals(1, kEqualiserTaps* kMaxAntennas)[0]);
  SignalBuffer out{kMaxAntennas, kSlotChips};
};

BenchJob volk_equaliser_job() {
  EqualiserFilter ours;
  ours();
  std::array<std::vector<Complex>, kMaxAntennas> taps;
  for (std::size_t i = 0; i < ours.weights.size(); ++i) {
    taps[i % kMaxAntennas].push_back(ours.weights[i]);
  }
  auto filter = [taps, in = interleaved(ours.in[0]),
                 out = std::vector<Complex>(kSlotChips)]() mutable {
    for (const std::vector<Complex>& port : taps) {
      for (int i = 0; i < kSlotChips; ++i) {
        volk_32fc_x2_dot_prod_32fc_u(&out[i], &in[i], port.data(), kEqualiserTaps);
      }
    }
    return std::span<const Complex>(out);
  };
  require_agreement(ours.out[kMaxAntennas - 1], filter(), "VOLK");
  return filter;
}

constexpr int kBenchFftSize = 384;

template <class Transform>
BenchJob transform_job() {
  return [fft = std::make_shared<Transform>(kBenchFftSize),
          signals = noise_signals(2, kBenchFftSize)]() mutable {
    fft->forward(signals[0], signals[1]);
  };
}

BenchJob spreading_job() {
  return [in = noise_signals(2, kBlockChips), out = SignalBuffer(1, kBlockChips)]() mutable {
    spread(in[0], in[1], out[0]);
  };
}

std::vector<BenchKernel> dsp_kernels() {
  return {
      {.name = "dsp/pulse_shape",
       .unit = "sample",
       .items_per_call = kBlockSamples,
       .real_time_items_per_s = kSampleRateHz,
       .setup = [] { return Shaping(); },
       .peers = {{"VOLK", [] { return volk_shaping_job(false); }},
                 {"VOLK polyphase", [] { return volk_shaping_job(true); }},
                 {"liquid-dsp", liquid_shaping_job}}},
      {.name = "dsp/matched_filter",
       .unit = "sample",
       .items_per_call = kBlockSamples,
       .real_time_items_per_s = kSampleRateHz,
       .setup = matched_filter_job},
      {.name = "dsp/correlate",
       .unit = "chip",
       .items_per_call = kSymbolChips,
       .real_time_items_per_s = kChipRateHz,
       .setup = correlation_job},
      {.name = "dsp/equaliser_filter",
       .unit = "chip",
       .items_per_call = kSlotChips,
       .real_time_items_per_s = kChipRateHz,
       .setup = [] { return EqualiserFilter(); },
       .peers = {{"VOLK", volk_equaliser_job}}},
      {.name = "dsp/block_fft",
       .unit = "chip",
       .items_per_call = kSymbolChips,
       .real_time_items_per_s = kChipRateHz,
       .setup = transform_job<BlockFft>,
       .peers = {{"FFTW", transform_job<Fft>}}},
      {.name = "dsp/spread",
       .unit = "chip",
       .items_per_call = kBlockChips,
       .real_time_items_per_s = kChipRateHz,
       .setup = spreading_job},
  };
}

const BenchArea kDspArea(dsp_kernels);

}  // namespace
}  // namespace utralab
