#include "ue/detect/stream_detector.h"

#include <algorithm>

#include "common/dsp/kernels.h"
#include "ue/detect/ml_search.h"
#include "ue/detect/soft_cancellation.h"
#include "ue/detect/soft_symbols.h"

namespace utralab {
namespace {

// So many vectors, with their covariances, stay in the first-level cache.
constexpr int kDetectorRun = 160;
static_assert(kDetectorRun % kVectorFloats == 0);

using StreamOrder = std::array<int, kMaxStreams>;

StreamOrder detection_order(StreamErrors errors, int streams, bool best_first) {
  StreamOrder order{0, 1, 2, 3};
  for (int k = 0; best_first && k < streams; ++k) {
    order[k] = errors.best_stream();
    errors.cancel(order[k]);
  }
  return order;
}

}  // namespace

/// What holds for all the vectors of a call.
struct StreamDetector::Plan {
  Plan(const StreamChannel& channel, Modulation of_streams, DetectorKind kind)
      : streams(channel.streams),
        modulation(of_streams),
        constellation(of_streams),
        errors(channel.gram, streams),
        order(detection_order(errors, streams, kind == DetectorKind::vblast)) {
    for (int port = 0; port < channel.ports; ++port) {
      for (int k = 0; k < streams; ++k) {
        StreamErrors::Value weight;
        for (int other = 0; other < streams; ++other) {
          weight += errors.covariance(order[k], other) *
                    StreamErrors::Value(channel.matching[other][port]);
        }
        mmse_filter[port * streams + k] = Complex(weight);
      }
    }
  }

  int streams;
  Modulation modulation;
  Constellation constellation;
  StreamErrors errors;
  StreamOrder order;
  std::array<Complex, kMaxAntennas * kMaxStreams> mmse_filter{};  ///< [port][place in the order]
};

StreamDetector::StreamDetector(DetectorKind kind, int ml_candidates)
    : kind_(kind),
      ml_candidates_(ml_candidates),
      estimates_(kMaxStreams, kDetectorRun),
      covariance_(kMaxStreams * (kMaxStreams + 1) / 2, kDetectorRun),
      matched_(1, kDetectorRun),
      gains_(kDetectorRun),
      variances_(kDetectorRun) {}

void StreamDetector::detect(const StreamChannel& channel, Modulation modulation,
                            ConstSignals despread, std::span<SoftBit> soft) {
  const Plan plan(channel, modulation, kind_);
  const MlSearch search(plan.errors, plan.streams, plan.constellation.size(), ml_candidates_);
  const int stream_stride = despread.size * plan.constellation.bits;
  for (int first = 0; first < despread.size; first += kDetectorRun) {
    const int size = std::min(kDetectorRun, despread.size - first);
    estimate(plan, despread.select(0, channel.ports).slice(first, size));
    SoftBit* out = &soft[first * plan.constellation.bits];
    if (kind_ == DetectorKind::ml) {
      search_soft_bits(search, plan.constellation, estimates_.view().slice(0, size), out,
                       stream_stride);
    } else {
      detect_in_turn(plan, size, out, stream_stride);
    }
  }
}

void StreamDetector::estimate(const Plan& plan, ConstSignals despread) {
  const Signals out = estimates_.view().select(0, plan.streams);
  const int whole = despread.size / kVectorFloats * kVectorFloats;
  std::array<ConstSignal, kMaxAntennas> ports;
  for (int port = 0; port < despread.channels; ++port) ports[port] = despread[port];
  mix(std::span(ports).first(despread.channels), plan.mmse_filter, out.slice(0, whole));
  if (whole == despread.size) return;
  out.slice(whole, kVectorFloats).clear();
  for (int k = 0; k < plan.streams; ++k) {
    for (int port = 0; port < despread.channels; ++port) {
      const Complex weight = plan.mmse_filter[port * plan.streams + k];
      for (int i = whole; i < despread.size; ++i) out[k].add(i, weight * ports[port][i]);
    }
  }
}

void StreamDetector::detect_in_turn(const Plan& plan, int size, SoftBit* soft, int stream_stride) {
  const int padded = padded_to_vectors(size);
  const LaneEstimates lanes{estimates_.view().select(0, plan.streams).slice(0, padded),
                            covariance_.view().slice(0, padded)};
  for (int row = 0; row < plan.streams; ++row) {
    for (int column = 0; column <= row; ++column) {
      const Complex value(plan.errors.covariance(plan.order[row], plan.order[column]));
      std::fill_n(lanes.entry(row, column).re, padded, value.real());
      std::fill_n(lanes.entry(row, column).im, padded, value.imag());
    }
  }
  const Signal matched = matched_[0].slice(0, padded);
  const std::size_t bits = size * plan.constellation.bits;
  for (int k = 0; k < plan.streams; ++k) {
    match_stream(lanes, k, matched, gains_.data());
    demodulate(plan.modulation, matched.slice(0, size), std::span(gains_).first(size),
               {soft + plan.order[k] * stream_stride, bits});
    if (kind_ == DetectorKind::linear || k + 1 == plan.streams) continue;
    soft_symbols(plan.constellation, matched, gains_.data(), matched, variances_.data());
    cancel_stream(lanes, k, matched, variances_.data());
  }
}

std::array<float, kMaxStreams> stream_sinrs(const StreamChannel& channel, DetectorKind kind) {
  StreamErrors errors(channel.gram, channel.streams);
  const StreamOrder order = detection_order(
      errors, channel.streams, kind == DetectorKind::vblast || kind == DetectorKind::ml);
  std::array<float, kMaxStreams> sinrs{};
  for (const int stream : std::span(order).first(channel.streams)) {
    sinrs[stream] = static_cast<float>(std::max(errors.sinr(stream), 0.0));
    if (kind != DetectorKind::linear) errors.cancel(stream);
  }
  return sinrs;
}

}  // namespace utralab
