#include "ue/cell/equaliser/segment_filter.h"

#include "common/base/units.h"

namespace utralab {
namespace {

constexpr int kCoarseBins = 64;

}  // namespace

SegmentFilter::SegmentFilter(int antennas, int guard_chips, bool chip_rate)
    : guard_chips_(guard_chips),
      chip_rate_(chip_rate),
      fft_(bins()),
      spectra_(antennas, bins()),
      coarse_spectra_(antennas, kCoarseBins, 0.5 - 0.5 * kCoarseBins / bins()),
      half_chip_turn_(1, bins()),
      outputs_(kMaxAntennas, bins()) {
  for (int bin = 0; bin < bins(); ++bin) {
    half_chip_turn_[0].set(bin,
                           Complex(std::polar(1.0, -kPi * block_fft_cycles(bins(), bin) / bins())));
  }
}

ChannelSpectra& SegmentFilter::spectra_for_paths(float reach_chips) {
  // Summing neighbouring bins first then reads a path under 4 % low.
  constexpr float kMostCoarseReachChips = 10;
  return reach_chips < kMostCoarseReachChips ? coarse_spectra_ : spectra_;
}

void SegmentFilter::transform_heard(const SlidingSignals& branches, ChipTime first_chip,
                                    Signals rows) {
  const ConstSignals heard = branches.at(first_chip - guard_chips_, bins());
  for (int antenna = 0; antenna < rows.channels; ++antenna) {
    fft_.forward(heard[2 * antenna], rows[antenna]);
    if (chip_rate_) {
      shape_by_pulse(rows[antenna]);
      continue;
    }
    fft_.forward(heard[2 * antenna + 1], outputs_[0]);
    join_branches(rows[antenna], outputs_[0], half_chip_turn_[0]);
  }
}

/// Splits each bin between itself and its alias, as the pulse would have.
void SegmentFilter::shape_by_pulse(Signal row) {
  const float* pulse = spectra_.pulse();
  const int aliases = wide() - bins();
  for (float* part : {row.re, row.im}) {
    for (int bin = bins() - aliases; bin < bins(); ++bin) {
      part[bin + aliases] = pulse[bin + aliases] * part[bin];
      part[bin] *= pulse[bin];
    }
  }
}

void SegmentFilter::transform_sent(ConstSignals chips, Signals spectra) {
  for (int port = 0; port < chips.channels; ++port) fft_.forward(chips[port], spectra[port]);
}

ConstSignals SegmentFilter::filter(ConstSignals rows, ConstSignals filters, int ports,
                                   int outputs) {
  const Signals out = outputs_.view().select(0, outputs);
  filter_bins(rows, filters, ports, out);
  for (int m = 0; m < outputs; ++m) fft_.inverse(out[m], out[m]);
  return out.slice(guard_chips_, kSegmentChips);
}

}  // namespace utralab
