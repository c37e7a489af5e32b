#include "ue/cell/mpic/rake_model.h"

#include <algorithm>
#include <cmath>

#include "common/dsp/kernels.h"
#include "common/feedback/eigen_decomposition.h"
#include "ue/cell/port_links.h"

namespace utralab {
namespace {

// Of the strongest direction's power.
constexpr float kLeastDirectionShare = 1e-4F;
// Each tap left out passes less than this share of the signal as interference.
constexpr float kLeastTapPower = 4e-6F;

float power_of_weights(const Weights& weights) {
  float sum = 0;
  for (const Complex weight : weights) sum += power_of(weight);
  return sum;
}

WeightMatrix matrix_product(const WeightMatrix& a, const WeightMatrix& b) {
  WeightMatrix product{};
  for (int row = 0; row < kMaxAntennas; ++row) {
    for (int k = 0; k < kMaxAntennas; ++k) {
      for (int column = 0; column < kMaxAntennas; ++column) {
        product[row][column] += a[row][k] * b[k][column];
      }
    }
  }
  return product;
}

WeightMatrix adjoint_of(const WeightMatrix& matrix) {
  WeightMatrix adjoint;
  for (int row = 0; row < kMaxAntennas; ++row) {
    for (int column = 0; column < kMaxAntennas; ++column) {
      adjoint[row][column] = std::conj(matrix[column][row]);
    }
  }
  return adjoint;
}

}  // namespace

void apply_matrix(const WeightMatrix& matrix, ConstSignals in, Signals out) {
  std::array<ConstSignal, kMaxAntennas> inputs;
  std::array<Complex, kMaxAntennas * kMaxAntennas> weights;
  for (int column = 0; column < in.channels; ++column) {
    inputs[column] = in[column];
    for (int row = 0; row < out.channels; ++row) {
      weights[column * out.channels + row] = matrix[row][column];
    }
  }
  mix(std::span(inputs).first(in.channels), weights, out);
}

RakeModel::RakeModel(int ports, int antennas)
    : ports_(ports), antennas_(antennas), lag_weights_(kLags), correlation_(kEchoReachChips + 1) {
  finger_taps_.reserve(antennas * kMaxPaths * PathDelay::kTaps);
  finger_weights_.reserve(finger_taps_.capacity() * ports);
  echo_taps_.reserve(2 * kEchoReachChips * ports);
  echo_weights_.reserve(echo_taps_.capacity() * ports);
  inputs_.reserve(std::max(finger_taps_.capacity(), echo_taps_.capacity()));
  prepare_path_tables();
}

void RakeModel::design(const ChannelPaths& channel, const WeightMatrix& covariance) {
  const WeightMatrix gram = port_gram(channel, ports_, antennas_);
  power_ = 0;
  for (int port = 0; port < ports_; ++port) power_ += gram[port][port].real();
  directions_ = 0;
  if (!std::isnormal(power_) || power_ < 0) return;
  find_directions(gram, covariance);
  direction_paths_.size = channel.size;
  direction_paths_.delays = channel.delays;
  for (int p = 0; p < channel.size; ++p) {
    direction_paths_.gains[p] = direction_gains(channel.gains[p]);
  }
  place_fingers(direction_paths_);
  correlate_paths(direction_paths_);
  select_echoes();
}

void RakeModel::find_directions(const WeightMatrix& gram, const WeightMatrix& covariance) {
  // Any T with T^H T = gram will do. Take one, and turn it to suit the covariance.
  const auto modes = eigenbeams_of(gram);
  WeightMatrix root{};
  WeightMatrix inverse_root{};
  for (const Eigenbeam& mode : modes) {
    if (!(mode.power > kLeastDirectionShare * modes[0].power)) break;
    const float amplitude = std::sqrt(mode.power);
    for (int port = 0; port < ports_; ++port) {
      root[directions_][port] = amplitude * std::conj(mode.weights[port]);
      inverse_root[port][directions_] = mode.weights[port] / amplitude;
    }
    ++directions_;
  }
  const auto axes =
      eigenbeams_of(matrix_product(matrix_product(root, covariance), adjoint_of(root)));
  WeightMatrix turn{};
  for (int row = 0; row < directions_; ++row) {
    for (int column = 0; column < directions_; ++column) {
      turn[row][column] = axes[column].weights[row];
    }
  }
  to_directions_ = matrix_product(adjoint_of(turn), root);
  to_ports_ = matrix_product(inverse_root, turn);
}

ChannelPaths::LinkGains RakeModel::direction_gains(
    const ChannelPaths::LinkGains& port_gains) const {
  ChannelPaths::LinkGains gains{};
  for (int antenna = 0; antenna < antennas_; ++antenna) {
    const int first = link_index(ports_, antenna, 0);
    for (int direction = 0; direction < directions_; ++direction) {
      for (int port = 0; port < ports_; ++port) {
        gains[first + direction] += port_gains[first + port] * to_ports_[port][direction];
      }
    }
  }
  return gains;
}

void RakeModel::place_fingers(const ChannelPaths& paths) {
  finger_taps_.clear();
  finger_weights_.clear();
  for (int antenna = 0; antenna < antennas_; ++antenna) {
    std::ranges::fill(lag_weights_, Weights{});
    for (int p = 0; p < paths.size; ++p) {
      const Complex* gains = &paths.gains[p][link_index(ports_, antenna, 0)];
      int lag = paths.delays[p].first_tap_lag();
      for (const float tap : paths.delays[p].taps()) {
        for (int i = 0; i < directions_; ++i) lag_weights_[lag][i] += tap * std::conj(gains[i]);
        ++lag;
      }
    }
    for (int lag = 0; lag < kLags; ++lag) {
      if (power_of_weights(lag_weights_[lag]) < kLeastTapPower) continue;
      finger_taps_.emplace_back(antenna, lag);
      for (int i = 0; i < directions_; ++i) finger_weights_.push_back(lag_weights_[lag][i]);
    }
  }
}

void RakeModel::correlate_paths(const ChannelPaths& paths) {
  constexpr int kTailChips = PathDelay::kPulseReach / 2;
  std::ranges::fill(correlation_, WeightMatrix{});
  for (int finger = 0; finger < paths.size; ++finger) {
    for (int path = 0; path < paths.size; ++path) {
      // A path's own pulse is zero at every other chip.
      if (path == finger) continue;
      WeightMatrix coupling{};
      for (int antenna = 0; antenna < antennas_; ++antenna) {
        const int first = link_index(ports_, antenna, 0);
        for (int to = 0; to < directions_; ++to) {
          for (int from = 0; from < directions_; ++from) {
            coupling[to][from] +=
                std::conj(paths.gains[finger][first + to]) * paths.gains[path][first + from];
          }
        }
      }
      const int middle =
          (paths.delays[path].steps - paths.delays[finger].steps) / PathDelay::kStepsPerChip;
      const int last = std::min(middle + kTailChips, kEchoReachChips);
      for (int delay = std::max(middle - kTailChips, 1); delay <= last; ++delay) {
        const float pulse = paths.delays[path].overlap(
            {paths.delays[finger].steps + delay * PathDelay::kStepsPerChip});
        for (int to = 0; to < directions_; ++to) {
          for (int from = 0; from < directions_; ++from) {
            correlation_[delay][to][from] += pulse * coupling[to][from];
          }
        }
      }
    }
  }
}

void RakeModel::select_echoes() {
  echo_taps_.clear();
  echo_weights_.clear();
  echo_powers_ = {};
  const auto consider = [&](int from, int offset_chips, const Weights& weights) {
    if (power_of_weights(weights) < kLeastTapPower) return;
    echo_taps_.push_back({from, offset_chips});
    for (int to = 0; to < directions_; ++to) {
      echo_weights_.push_back(weights[to]);
      echo_powers_[to][from] += power_of(weights[to]);
    }
  };
  // The echoes of later chips are the adjoint of those of earlier ones.
  for (int delay = 1; delay <= kEchoReachChips; ++delay) {
    for (int from = 0; from < directions_; ++from) {
      Weights of_earlier{};
      Weights of_later{};
      for (int to = 0; to < directions_; ++to) {
        of_earlier[to] = correlation_[delay][to][from];
        of_later[to] = std::conj(correlation_[delay][from][to]);
      }
      consider(from, -delay, of_earlier);
      consider(from, delay, of_later);
    }
  }
}

void RakeModel::rake(const SlidingSignals& branches, ChipTime first_chip, Signals out) {
  inputs_.clear();
  for (const BranchTap& tap : finger_taps_) {
    inputs_.push_back(tap.in(branches, first_chip, out.size));
  }
  mix(inputs_, finger_weights_, out);
}

void RakeModel::echoes(ConstSignals chips, Signals out) {
  inputs_.clear();
  for (const EchoTap& tap : echo_taps_) {
    inputs_.push_back(chips[tap.direction].slice(tap.offset_chips, out.size));
  }
  mix(inputs_, echo_weights_, out);
}

}  // namespace utralab
