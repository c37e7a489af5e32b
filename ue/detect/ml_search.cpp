#include "ue/detect/ml_search.h"

#include <algorithm>
#include <cstdint>

namespace utralab {
namespace {

// Keeps the unbiasing finite for a stream that is not heard at all.
constexpr double kLeastLayerSinr = 1e-6;

std::array<SearchLayer, kMaxStreams> plan_tree(StreamErrors errors, int streams, int first_stream,
                                               int full_layers) {
  std::array<SearchLayer, kMaxStreams> layers{};
  std::array<Weights, kMaxStreams> regressions{};  // [layer][stream]
  for (int k = 0; k < streams; ++k) {
    const int stream = k < full_layers ? (first_stream + k) % streams : errors.best_stream();
    layers[k] = {stream, static_cast<float>(1 / errors.variance(stream)),
                 static_cast<float>(1 + 1 / std::max(errors.sinr(stream), kLeastLayerSinr))};
    for (int other = 0; other < streams; ++other) {
      regressions[k][other] = Complex(errors.regression(other, stream));
    }
    errors.cancel(stream);
  }
  for (int k = 0; k < streams; ++k) {
    for (int later = k + 1; later < streams; ++later) {
      layers[k].regression[later - k - 1] = regressions[k][layers[later].stream];
    }
  }
  return layers;
}

}  // namespace

MlSearch::MlSearch(const StreamErrors& errors, int stream_count, int points, int candidates)
    : streams(stream_count) {
  for (std::int64_t leaves = points; full_layers + 1 < streams && leaves * points <= candidates;
       leaves *= points) {
    ++full_layers;
  }
  for (int first = 0; first < streams; first += full_layers) {
    trees[tree_count++] = plan_tree(errors, streams, first, full_layers);
  }
}

}  // namespace utralab
