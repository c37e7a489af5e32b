#include "common/feedback/checked_decoder.h"

#include <fmt/core.h>

#include <cmath>
#include <cstdio>

#include "common/feedback/weight_algebra.h"

namespace utralab {
namespace {

/// 0.01 dB, which allows for constants such as 0.707.
constexpr float kNormTolerance = 1e-3F;

/// False for NaN too.
bool is_about(float value, float wanted) { return std::abs(value - wanted) <= kNormTolerance; }

}  // namespace

void WeightFaults::note(Kind kind, float norm) {
  Fault none{Kind::none, 1};
  first_.compare_exchange_strong(none, {kind, norm});
}

std::optional<std::string> WeightFaults::take_warning(const Scheme& scheme) {
  const Fault fault = first_.load();
  if (fault.kind == Kind::none || told_.exchange(true)) return std::nullopt;
  const std::string start = fmt::format("the scheme '{}' gives", scheme.name);
  if (fault.kind == Kind::branches) {
    return start + " MIMO branches that are not orthonormal; they are made so";
  }
  if (fault.kind == Kind::spare_antenna) {
    return fmt::format(
        "{} weight to more than its {} antennas; the others' is taken away, and the "
        "rest is normalised",
        start, scheme.antennas);
  }
  return fmt::format("{} weights with a norm of {:.4g}, where the cell's power allows 1; {}", start,
                     fault.norm,
                     std::isnormal(fault.norm) ? "they are normalised"
                                               : "the first antenna alone stands in for them");
}

CheckedDecoder::~CheckedDecoder() {
  if (const std::optional<std::string> warning = faults_.take_warning(scheme_)) {
    std::fprintf(stderr, "warning: %s\n", warning->c_str());
  }
}

Weights CheckedDecoder::weights() const {
  Weights weights = inner_->weights();
  for (int antenna = scheme_.antennas; antenna < kMaxAntennas; ++antenna) {
    if (weights[antenna] != Complex()) faults_.note(WeightFaults::Kind::spare_antenna);
    weights[antenna] = 0;
  }
  const float norm = norm_of(weights);
  if (is_about(norm, 1)) return weights;
  faults_.note(WeightFaults::Kind::norm, norm);
  return std::isnormal(norm) ? scaled(weights, 1 / norm) : Weights{1};
}

BeamsOfTwo CheckedDecoder::mimo_branches() const {
  const BeamsOfTwo branches = inner_->mimo_branches();
  const float first = norm_of(branches[0]);
  const float second = norm_of(branches[1]);
  if (is_about(first, 1) && is_about(second, 1) &&
      is_about(std::abs(inner_product(branches[0], branches[1])), 0)) {
    return branches;
  }
  faults_.note(WeightFaults::Kind::branches);
  return std::isnormal(first) && std::isfinite(second)
             ? orthonormal_branches(branches[0], branches[1])
             : kRelease99Branches;
}

}  // namespace utralab
