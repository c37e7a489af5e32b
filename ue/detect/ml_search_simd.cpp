// The tree search of ml_search.h.
#include <algorithm>
#include <cstdint>
#include <limits>

#include "common/dsp/kernels.h"
#include "ue/detect/ml_search.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "ue/detect/ml_search_simd.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace utralab::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;
namespace {

using D = hn::CappedTag<float, kVectorFloats>;
using V = hn::Vec<D>;
constexpr D d;
constexpr float kWorstMetric = std::numeric_limits<float>::max();

struct Pair {
  V re;
  V im;
};

/// A path down a tree: its metric so far, and u of the layers that are left.
template <int Left>
struct Path {
  V metric;
  Pair estimates[Left];
};

/// For each stream and point, the least metric of the candidates that have it.
struct PointMetrics {
  V least[kMaxStreams][Constellation::kMostPoints];
};

HWY_INLINE V nearest_level(const Constellation& constellation, V steps) {
  const auto half = static_cast<float>(constellation.levels >> 1);
  const V index = hn::Floor(hn::Min(hn::Max(steps, hn::Set(d, -half)), hn::Set(d, half - 1)));
  return hn::MulAdd(index, hn::Set(d, 2 * constellation.unit), hn::Set(d, constellation.unit));
}

template <bool Square>
HWY_INLINE Pair best_point(const Constellation& constellation, const SearchLayer& layer, Pair u) {
  if constexpr (Square) {
    const V scale = hn::Set(d, layer.unbiasing / (2 * constellation.unit));
    return {nearest_level(constellation, hn::Mul(u.re, scale)),
            nearest_level(constellation, hn::Mul(u.im, scale))};
  } else {
    Pair best{hn::Set(d, 1), hn::Zero(d)};
    V most = hn::Set(d, -1);
    for (int i = 0; i < constellation.quadrant_size; ++i) {
      const V re = hn::Set(d, constellation.quadrant[i].real());
      const V im = hn::Set(d, constellation.quadrant[i].imag());
      const V correlation = hn::MulAdd(hn::Abs(u.re), re, hn::Mul(hn::Abs(u.im), im));
      const auto better = hn::Gt(correlation, most);
      best = {hn::IfThenElse(better, re, best.re), hn::IfThenElse(better, im, best.im)};
      most = hn::Max(most, correlation);
    }
    return {hn::CopySign(best.re, u.re), hn::CopySign(best.im, u.im)};
  }
}

/// Puts `point` on the path's next layer. Returns the metric at the last layer, or else what
/// `go_on` makes of the longer path.
template <int Left, class GoOn>
HWY_INLINE V extend(const SearchLayer& layer, const Path<Left>& path, Pair point, GoOn go_on) {
  const Pair error{hn::Sub(point.re, path.estimates[0].re),
                   hn::Sub(point.im, path.estimates[0].im)};
  const V distance = hn::MulAdd(error.re, error.re, hn::Mul(error.im, error.im));
  const V metric =
      hn::MulAdd(distance, hn::Set(d, layer.precision),
                 hn::NegMulAdd(point.re, point.re, hn::NegMulAdd(point.im, point.im, path.metric)));
  if constexpr (Left == 1) {
    return metric;
  } else {
    Path<Left - 1> longer;
    longer.metric = metric;
    for (int k = 0; k + 1 < Left; ++k) {
      const V re = hn::Set(d, layer.regression[k].real());
      const V im = hn::Set(d, layer.regression[k].imag());
      const Pair& u = path.estimates[k + 1];
      longer.estimates[k] = {hn::NegMulAdd(im, error.im, hn::MulAdd(re, error.re, u.re)),
                             hn::MulAdd(im, error.re, hn::MulAdd(re, error.im, u.im))};
    }
    return go_on(longer);
  }
}

template <bool Square, int Left>
HWY_INLINE V decide_rest(const Constellation& constellation, const SearchLayer* layer,
                         const Path<Left>& path) {
  return extend(*layer, path, best_point<Square>(constellation, *layer, path.estimates[0]),
                [&](const auto& longer)
                    HWY_ATTR { return decide_rest<Square>(constellation, layer + 1, longer); });
}

/// Returns the least metric under the path.
template <bool Square, int Left>
HWY_NOINLINE HWY_FLATTEN V try_all_points(const Constellation& constellation,
                                          const SearchLayer* layer, int full_layers,
                                          const Path<Left>& path, PointMetrics& metrics) {
  V least = hn::Set(d, kWorstMetric);
  V* of_points = metrics.least[layer->stream];
  const auto each_point = [&](auto go_on) HWY_ATTR {
    for (int i = 0; i < constellation.size(); ++i) {
      const Complex point = constellation.points[i];
      const V metric =
          extend(*layer, path, {hn::Set(d, point.real()), hn::Set(d, point.imag())}, go_on);
      of_points[i] = hn::Min(of_points[i], metric);
      least = hn::Min(least, metric);
    }
  };
  if (full_layers > 1) {
    each_point([&](const auto& longer) HWY_ATTR {
      return try_all_points<Square>(constellation, layer + 1, full_layers - 1, longer, metrics);
    });
  } else {
    // Copies, which the stores above cannot alias, so that their values stay in registers.
    SearchLayer rest[Left];
    std::copy_n(layer + 1, Left - 1, rest);
    each_point([&](const auto& longer)
                   HWY_ATTR { return decide_rest<Square>(constellation, rest, longer); });
  }
  return least;
}

void write_lanes(const Constellation& constellation, const V* of_points, int lanes, SoftBit* soft) {
  constexpr hn::RebindToSigned<D> di;
  const V largest = hn::Set(d, 32767.0F);
  const int bits = constellation.bits;
  // Each round settles the first bit left, and halves the table by minimising over it.
  V table[Constellation::kMostPoints / 2];
  const V* points = of_points;
  for (int bit = 0, half = constellation.size() / 2; bit < bits; ++bit, half /= 2) {
    V zero = hn::Set(d, kWorstMetric);
    V one = zero;
    for (int i = 0; i < half; ++i) {
      zero = hn::Min(zero, points[i]);
      one = hn::Min(one, points[half + i]);
      table[i] = hn::Min(points[i], points[half + i]);
    }
    points = table;
    const V value = hn::Mul(hn::Sub(one, zero), hn::Set(d, kSoftUnitsPerNat));
    HWY_ALIGN std::int32_t rounded[hn::MaxLanes(di)];
    hn::Store(hn::NearestInt(hn::Min(hn::Max(value, hn::Neg(largest)), largest)), di, rounded);
    for (int lane = 0; lane < std::min<int>(lanes, hn::MaxLanes(di)); ++lane) {
      soft[lane * bits + bit] = static_cast<SoftBit>(rounded[lane]);
    }
  }
}

template <int Streams>
void search_streams(const MlSearch& search, const Constellation& constellation,
                    ConstSignals estimates, SoftBit* soft, int stream_stride) {
  const int lanes = static_cast<int>(hn::Lanes(d));
  const auto try_tree =
      constellation.is_square() ? try_all_points<true, Streams> : try_all_points<false, Streams>;
  PointMetrics metrics;
  for (int n = 0; n < estimates.size; n += lanes) {
    for (int stream = 0; stream < Streams; ++stream) {
      std::fill_n(metrics.least[stream], constellation.size(), hn::Set(d, kWorstMetric));
    }
    for (int tree = 0; tree < search.tree_count; ++tree) {
      const SearchLayer* layers = search.trees[tree].data();
      Path<Streams> root;
      root.metric = hn::Zero(d);
      for (int k = 0; k < Streams; ++k) {
        const ConstSignal row = estimates[layers[k].stream];
        root.estimates[k] = {hn::LoadU(d, row.re + n), hn::LoadU(d, row.im + n)};
      }
      try_tree(constellation, layers, search.full_layers, root, metrics);
    }
    for (int stream = 0; stream < Streams; ++stream) {
      write_lanes(constellation, metrics.least[stream], std::min(lanes, estimates.size - n),
                  soft + stream * stream_stride + n * constellation.bits);
    }
  }
}

}  // namespace

void search_soft_bits_kernel(const MlSearch& search, const Constellation& constellation,
                             ConstSignals estimates, SoftBit* soft, int stream_stride) {
  constexpr std::array kByStreams{search_streams<1>, search_streams<2>, search_streams<3>,
                                  search_streams<4>};
  kByStreams[search.streams - 1](search, constellation, estimates, soft, stream_stride);
}

}  // namespace utralab::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace utralab {

HWY_EXPORT(search_soft_bits_kernel);

void search_soft_bits(const MlSearch& search, const Constellation& constellation,
                      ConstSignals estimates, SoftBit* soft, int stream_stride) {
  HWY_DYNAMIC_DISPATCH(search_soft_bits_kernel)
  (search, constellation, estimates, soft, stream_stride);
}

}  // namespace utralab
#endif
