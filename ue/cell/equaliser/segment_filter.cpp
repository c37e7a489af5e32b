#include "ue/cell/equaliser/segment_filter.h"

#include "common/base/units.h"
#include "common/dsp/bin_kernels.h"

namespace utralab {
namespace {

std::vector<float> frequencies_in_order(int bins) {
  std::vector<float> frequencies(bins);
  for (int bin = 0; bin < bins; ++bin)
    frequencies[bin] = static_cast<float>(bin) / static_cast<float>(bins);
  return frequencies;
}

}  // namespace

SegmentFilter::SegmentFilter(int antennas, int guard_chips)
    : guard_chips_(guard_chips),
      fft_(bins()),
      frequencies_(frequencies_in_order(bins())),
      spectra_(antennas, frequencies_),
      half_chip_turn_(1, bins()),
      outputs_(kMaxAntennas, bins()) {
  for (int bin = 0; bin < bins(); ++bin) {
    half_chip_turn_[0].set(bin, Complex(std::polar(1.0, -kPi * frequencies_[bin])));
  }
}

void SegmentFilter::transform_heard(const SlidingSignals& branches, ChipTime first_chip,
                                    Signals rows) {
  const ConstSignals heard = branches.at(first_chip - guard_chips_, bins());
  for (int row = 0; row < rows.channels; row += kAliases) {
    fft_.forward(heard[row], rows[row]);
    fft_.forward(heard[row + 1], rows[row + 1]);
    join_branches(rows[row], rows[row + 1], half_chip_turn_[0]);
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
