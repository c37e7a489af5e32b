#include "ue/cell/mpic/shared_channel_guess.h"

#include <cmath>
#include <numeric>

#include "common/dsp/kernels.h"
#include "ue/cell/mpic/rake_model.h"
#include "ue/detect/soft_symbols.h"

namespace utralab {
namespace {

// Beyond this the format or the precoding is wrong, and a linear estimate does better.
constexpr float kMostMisfit = 2;

/// From the beam, or from each branch of STTD, to the directions.
WeightMatrix branch_responses(const WeightMatrix& to_directions, const Precoding& precoding) {
  WeightMatrix responses{};
  for (int direction = 0; direction < kMaxAntennas; ++direction) {
    for (int port = 0; port < kMaxAntennas; ++port) {
      responses[direction][precoding.sttd ? port : 0] +=
          to_directions[direction][port] * precoding.weights[port];
    }
  }
  return responses;
}

/// A symbol of SF16 is one element of the grid. One of SF32 is also on the next row, with a sign.
struct GridPlace {
  int element;
  int row_step;
  float sign;

  Complex despread(ConstSignal grid) const {
    return (grid[element] + sign * grid[element + row_step]) / 2.0F;
  }
  void add(Signal grid, Complex symbol) const {
    grid.add(element, symbol);
    if (row_step != 0) grid.add(element + row_step, sign * symbol);
  }
};

}  // namespace

SharedChannelGuess::SharedChannelGuess(int most_chips)
    : branches_(2, most_chips),
      symbols_(2, most_chips),
      gains_(most_chips),
      variances_(most_chips) {}

void SharedChannelGuess::set_format(const SharedChannelFormat& format) {
  const int factor = format.spreading_factor;
  const bool fits = (factor == kGridCodes || factor == kShortCodes) && format.codes > 0 &&
                    format.first_code > 0 && format.codes <= factor - format.first_code;
  format_ = fits ? format : SharedChannelFormat{};
  if (format_.modulation) constellation_ = Constellation(*format_.modulation);
}

std::array<bool, kShortCodes> SharedChannelGuess::busy_codes() const {
  std::array<bool, kShortCodes> busy{};
  const int width = kShortCodes / format_.spreading_factor;
  for (int i = 0; i < width * format_.codes; ++i) {
    busy[short_code_place(width * format_.first_code + i)] = true;
  }
  return busy;
}

/// Calls visit(count so far, n, place of symbol n, place of its partner in STTD).
template <class Visit>
void SharedChannelGuess::for_each_symbol(int chips, Visit visit) const {
  const int factor = format_.spreading_factor;
  const int rows = factor / kGridCodes;
  int count = 0;
  for (int code = format_.first_code; code < format_.first_code + format_.codes; ++code) {
    const auto place = [&, column = code / rows, sign = code % rows == 0 ? 1.0F : -1.0F](int n) {
      return GridPlace{n * factor + column, factor - kGridCodes, sign};
    };
    for (int n = 0; n < chips / factor; ++n) visit(count++, n, place(n), place(n ^ 1));
  }
}

Signal SharedChannelGuess::gather(bool sttd, int chips) {
  const Signal symbols = symbols_[0].slice(0, format_.codes * chips / format_.spreading_factor);
  const ConstSignal first = branches_[0];
  const ConstSignal second = branches_[1];
  for_each_symbol(chips, [&](int i, int n, GridPlace own, GridPlace partner) {
    const Complex value = own.despread(first);
    symbols.set(i, sttd ? sttd_combine(n, value, partner.despread(second)) : value);
  });
  return symbols;
}

void SharedChannelGuess::scatter(ConstSignal symbols, bool sttd, int chips) {
  branches_.view().select(0, sttd ? 2 : 1).clear();
  const Signal first = branches_[0];
  const Signal second = branches_[1];
  for_each_symbol(chips, [&](int i, int n, GridPlace own, GridPlace partner) {
    own.add(first, symbols[i]);
    if (sttd) partner.add(second, sttd_second_port(n ^ 1, symbols[i]));
  });
}

DirectionPowers SharedChannelGuess::guess(ConstSignals grids, const DirectionPowers& noise,
                                          const WeightMatrix& to_directions,
                                          const Precoding& precoding, Signals guess) {
  guess.clear();
  if (!format_.modulation) return {};
  const Signals branches = branches_.view().select(0, precoding.sttd ? 2 : 1).slice(0, grids.size);
  WeightMatrix responses = branch_responses(to_directions, precoding);
  const auto factor = static_cast<float>(format_.spreading_factor);
  WeightMatrix matching{};
  float gain = 0;  // The Es/N0 of a code that has all the cell's power.
  for (int direction = 0; direction < grids.channels; ++direction) {
    for (int branch = 0; branch < branches.channels; ++branch) {
      const Complex response = responses[direction][branch];
      matching[branch][direction] = factor * std::conj(response) / noise[direction];
      gain += factor * power_of(response) / noise[direction];
    }
  }
  apply_matrix(matching, grids, branches);
  const Signal symbols = gather(precoding.sttd, grids.size);

  const auto count = static_cast<float>(symbols.size);
  const float es_n0 = energy(symbols) / count / gain - 1;
  if (!std::isfinite(es_n0) || es_n0 <= 0) return {};
  const float amplitude = std::sqrt(es_n0 / gain);
  const Signals scaled = symbols_.view().select(0, 1).slice(0, symbols.size);
  apply_matrix({{{amplitude}}}, scaled, scaled);
  std::fill_n(gains_.begin(), symbols.size, es_n0);
  const Signal means = symbols_[1].slice(0, symbols.size);
  soft_symbols(constellation_, symbols, gains_.data(), means, variances_.data());
  const float variance = std::reduce(variances_.begin(), variances_.begin() + symbols.size) / count;
  // The mean power of a symbol's distance from the one sent, over that of the noise.
  const float misfit = (es_n0 + 1) + es_n0 * (energy(means) / count + variance) -
                       2 * inner_product(symbols, means).real() / count;
  if (misfit > kMostMisfit) return {};
  scatter(means, precoding.sttd, grids.size);

  DirectionPowers errors{};
  for (int direction = 0; direction < grids.channels; ++direction) {
    for (Complex& response : responses[direction]) {
      response *= amplitude;
      errors[direction] += static_cast<float>(format_.codes) * variance * power_of(response);
    }
  }
  apply_matrix(responses, branches, guess);
  return errors;
}

}  // namespace utralab
