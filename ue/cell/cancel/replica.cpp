#include "ue/cell/cancel/replica.h"

#include <algorithm>
#include <bit>
#include <utility>

#include "common/dsp/kernels.h"

namespace utralab {

Replica::Replica(std::vector<int> columns)
    : columns_(std::move(columns)),
      symbols_(kMaxAntennas, static_cast<int>(columns_.size()) * kRows),
      mixed_(kMaxAntennas, kSlotChips / kGridCodes) {}

void Replica::start(int ports, bool follows) {
  constexpr int kMarginRows = kMarginChips / kGridCodes;
  ports_ = ports;
  for (int place = 0; place < std::ssize(columns_); ++place) {
    const Signals rows = symbols_.view().slice(place * kRows, kRows);
    const int kept = follows ? kMarginRows : 0;
    rows.copy_from(rows.slice(kSlotChips / kGridCodes, kept));
    rows.slice(kept, kRows - kept).clear();
    used_[place] = place == 0 || (std::exchange(used_in_slot_[place], false) && follows);
  }
}

void Replica::add(ChannelCode code, int port, int n, Complex symbol) {
  const int rows = code.spreading_factor / kGridCodes;
  const auto place =
      static_cast<int>(std::ranges::find(columns_, code.index / rows) - columns_.begin());
  used_[place] = used_in_slot_[place] = true;
  const Signal out = symbols_[port].slice(first_element(place, n * code.spreading_factor), rows);
  // The codes of one column are the Walsh functions in bit-reversed order, as those of SF16 are.
  static constexpr auto kSigns = [] {
    std::array<std::array<float, kGridCodes>, kGridCodes> signs{};
    for (int k = 0; k < kGridCodes; ++k) {
      for (int row = 0; row < kGridCodes; ++row)
        signs[k][row] = ChannelCode{kGridCodes, k}.chip(row);
    }
    return signs;
  }();
  const float* signs = kSigns[code.index % rows * (kGridCodes / rows)].data();
  for (int row = 0; row < rows; ++row) out.re[row] += signs[row] * symbol.real();
  for (int row = 0; row < rows; ++row) out.im[row] += signs[row] * symbol.imag();
}

void Replica::spread_into(Slot slot, int first_chip, ConstSignal scrambling, Signals chips) const {
  for (int done = 0; done < chips.size;) {
    const int in_frame = floor_mod(slot.first_chip() + first_chip + done, kFrameChips);
    const int count = std::min(chips.size - done, kFrameChips - in_frame);
    std::array<int, 3> columns{};
    std::array<int, 3> firsts{};
    std::size_t used = 0;
    for_each_used([&](int place) {
      columns[used] = columns_[place];
      firsts[used++] = first_element(place, first_chip + done);
    });
    for (int port = 0; port < chips.channels; ++port) {
      spread_columns(symbols_[port], std::span(columns).first(used), firsts,
                     scrambling.slice(in_frame, count), chips[port].slice(done, count));
    }
    done += count;
  }
}

void Replica::add_to_grids(int first_chip, const WeightMatrix& gain, Signals grids) {
  const int rows = grids.size / kGridCodes;
  std::array<Complex, kMaxAntennas * kMaxAntennas> weights;
  for (int source = 0; source < ports_; ++source) {
    for (int port = 0; port < ports_; ++port) weights[source * ports_ + port] = gain[port][source];
  }
  for_each_used([&](int place) {
    std::array<ConstSignal, kMaxAntennas> sources;
    for (int port = 0; port < ports_; ++port) {
      sources[port] = symbols_[port].slice(first_element(place, first_chip), rows);
    }
    mix(std::span(sources).first(ports_), weights, mixed_.view().select(0, ports_).slice(0, rows));
    for (int port = 0; port < ports_; ++port) {
      const Signal grid = grids[port];
      const ConstSignal symbols = mixed_[port];
      for (int row = 0; row < rows; ++row)
        grid.add(row * kGridCodes + columns_[place], symbols[row]);
    }
  });
}

}  // namespace utralab
