#include "tests/ue/detect/plain_detectors.h"

#include <itpp/base/algebra/det.h>
#include <itpp/base/algebra/inv.h>
#include <itpp/base/specmat.h>
#include <itpp/comm/modulator_nd.h>

#include <algorithm>
#include <limits>
#include <numeric>

#include "ue/detect/constellation.h"

namespace utralab {
namespace {

using Exact = std::complex<double>;
constexpr double kNoDistance = std::numeric_limits<double>::infinity();

itpp::cmat paths_of(const StreamLink& link) {
  itpp::cmat paths(link.antennas, link.streams);
  for (int antenna = 0; antenna < link.antennas; ++antenna) {
    for (int s = 0; s < link.streams; ++s) paths(antenna, s) = link.path(antenna, s);
  }
  return paths;
}

itpp::cvec heard_at(const StreamLink& link, int i) {
  itpp::cvec heard(link.antennas);
  for (int antenna = 0; antenna < link.antennas; ++antenna) heard(antenna) = link.heard[antenna][i];
  return heard;
}

/// The filter for a stream that whitens the noise and the `unknown` streams.
itpp::cvec nulling_filter(const itpp::cmat& paths, int stream, std::span<const int> unknown) {
  itpp::cmat covariance = itpp::eye_c(paths.rows());
  for (const int other : unknown) {
    if (other != stream)
      covariance += paths.get_cols(other, other) * paths.get_cols(other, other).H();
  }
  return itpp::conj(itpp::inv(covariance) * paths.get_col(stream));
}

/// From place `fixed` on, the stream with the best SINR goes first.
void sort_best_first(const itpp::cmat& paths, std::vector<int>& order, int fixed) {
  for (auto next = order.begin() + fixed; next != order.end(); ++next) {
    const auto sinr = [&](int stream) {
      return (nulling_filter(paths, stream, {next, order.end()}) * paths.get_col(stream)).real();
    };
    std::iter_swap(next, std::ranges::max_element(next, order.end(), {}, sinr));
  }
}

/// Minus the log-likelihood of each point.
std::vector<double> point_distances(const Constellation& points, Exact matched, double gain) {
  std::vector<double> distances;
  for (const Exact x : std::span(points.points).first(points.size())) {
    distances.push_back(gain * std::norm(x) - 2 * (std::conj(x) * matched).real());
  }
  return distances;
}

void write_max_log(const std::vector<double>& distances, int bits, double* out) {
  for (int bit = 0; bit < bits; ++bit) {
    std::array<double, 2> least{kNoDistance, kNoDistance};
    for (int point = 0; point < 1 << bits; ++point) {
      double& of_value = least[point >> (bits - 1 - bit) & 1];
      of_value = std::min(of_value, distances[point]);
    }
    out[bit] = least[1] - least[0];
  }
}

}  // namespace

PlainSoftBits plain_ml(const StreamLink& link, Modulation modulation, int full_layers) {
  const Constellation points(modulation);
  const itpp::cmat paths = paths_of(link);
  const int size = link.heard.size();
  std::vector least(link.streams * size, std::vector(points.size(), kNoDistance));
  for (int first = 0; first < link.streams; first += full_layers) {
    std::vector<int> order(link.streams);
    for (int k = 0; k < link.streams; ++k) order[k] = (first + k) % link.streams;
    sort_best_first(paths, order, full_layers);
    std::vector<itpp::cvec> filters;
    filters.reserve(link.streams);
    for (int k = 0; k < link.streams; ++k) {
      filters.push_back(nulling_filter(paths, order[k], std::span(order).subspan(k)));
    }
    for (int i = 0; i < size; ++i) {
      for (int leaf = 0; leaf < 1 << points.bits * full_layers; ++leaf) {
        const auto point_on = [&](int k) { return (leaf >> points.bits * k) % points.size(); };
        itpp::cvec rest = heard_at(link, i);
        for (int k = 0; k < link.streams; ++k) {
          const itpp::cvec path = paths.get_col(order[k]);
          const auto distances =
              point_distances(points, filters[k] * rest, (filters[k] * path).real());
          const auto best = std::ranges::min_element(distances) - distances.begin();
          rest -= path * Exact(points.points[k < full_layers ? point_on(k) : best]);
        }
        for (int k = 0; k < full_layers; ++k) {
          double& entry = least[order[k] * size + i][point_on(k)];
          entry = std::min(entry, (itpp::conj(rest) * rest).real());
        }
      }
    }
  }
  PlainSoftBits soft(least.size() * points.bits);
  for (std::size_t i = 0; i < least.size(); ++i) {
    write_max_log(least[i], points.bits, &soft[i * points.bits]);
  }
  return soft;
}

PlainSoftBits plain_vblast(const StreamLink& link, Modulation modulation, DetectorKind kind) {
  const Constellation points(modulation);
  const itpp::cmat paths = paths_of(link);
  const int size = link.heard.size();
  std::vector<int> order(link.streams);
  std::iota(order.begin(), order.end(), 0);
  if (kind == DetectorKind::vblast) sort_best_first(paths, order, 0);
  PlainSoftBits soft(link.streams * size * points.bits);
  for (int i = 0; i < size; ++i) {
    // Each decision changes its stream's Gaussian prior so that the posterior has the decision's
    // mean and variance. The kernels reach the same without inverting again.
    itpp::cmat precision = paths.H() * paths + itpp::eye_c(link.streams);
    itpp::cvec evidence = paths.H() * heard_at(link, i);
    for (const int s : order) {
      const itpp::cmat covariance = itpp::inv(precision);
      const double variance = covariance(s, s).real();
      const Exact matched = (covariance * evidence)(s) / variance;
      const auto distances = point_distances(points, matched, std::max(1 / variance - 1, 0.0));
      write_max_log(distances, points.bits, &soft[(s * size + i) * points.bits]);
      if (kind == DetectorKind::linear) continue;
      double weights = 0;
      double power = 0;
      Exact mean;
      for (int point = 0; point < points.size(); ++point) {
        const double weight = std::exp(std::ranges::min(distances) - distances[point]);
        weights += weight;
        mean += weight * Exact(points.points[point]);
        power += weight * std::norm(Exact(points.points[point]));
      }
      mean /= weights;
      const double decision_variance = std::max(power / weights - std::norm(mean), 1e-8);
      precision(s, s) += 1 / decision_variance - 1 / variance;
      evidence(s) += mean / decision_variance - matched;
    }
  }
  return soft;
}

PlainSoftBits itpp_ml(const StreamLink& link, Modulation modulation) {
  /// IT++ has no 8PSK with this labelling, but takes any table.
  struct Table : itpp::Modulator_NCD {
    Table(const Constellation& points, int streams) {
      nt = streams;
      k = itpp::ones_i(nt) * points.bits;
      M = itpp::ones_i(nt) * points.size();
      symbols.set_size(nt);
      bitmap.set_size(nt);
      bits2symbols.set_size(nt);
      for (int s = 0; s < nt; ++s) {
        symbols(s) = itpp::zeros_c(points.size() + 1);
        bitmap(s).set_size(points.size(), points.bits);
        bits2symbols(s).set_size(points.size());
        for (int point = 0; point < points.size(); ++point) {
          symbols(s)(point) = points.points[point];
          bits2symbols(s)(point) = point;
          for (int bit = 0; bit < points.bits; ++bit) {
            bitmap(s)(point, bit) = point >> (points.bits - 1 - bit) & 1;
          }
        }
      }
      // With no table for the Jacobian logarithm, it is max-log.
      // IT++ copies an empty table from a null pointer, so the unit is changed and read in place.
      llrcalc.init_llr_tables(12, 0, 7);
    }
    double nats(itpp::QLLR value) const { return llrcalc.to_double(value); }
  };
  const Constellation points(modulation);
  Table table(points, link.streams);
  const int size = link.heard.size();
  PlainSoftBits soft(link.streams * size * points.bits);
  for (int i = 0; i < size; ++i) {
    itpp::QLLRvec out;
    table.demodulate_soft_bits(heard_at(link, i), paths_of(link), 1.0,
                               itpp::zeros_i(link.streams * points.bits), out);
    for (int bit = 0; bit < out.size(); ++bit) {
      soft[(bit / points.bits * size + i) * points.bits + bit % points.bits] = table.nats(out(bit));
    }
  }
  return soft;
}

double capacity_bits(const StreamLink& link) {
  const itpp::cmat paths = paths_of(link);
  return std::log2(itpp::det(paths.H() * paths + itpp::eye_c(link.streams)).real());
}

}  // namespace utralab
