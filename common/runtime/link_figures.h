// Turns a core's running totals into the figures that users see.
#pragma once

#include <optional>

#include "common/runtime/link_status.h"

namespace utralab {

constexpr double air_seconds(SampleTime samples) {
  return static_cast<double>(samples) / kSampleRateHz;
}

/// Rates are in air time. A ratio is empty when there was nothing to measure it on.
struct LinkFigures {
  double goodput_mbps = 0;
  std::optional<double> first_tx_bler;
  std::optional<double> mean_cqi;
};

LinkFigures figures_between(const LinkStatus& earlier, const LinkStatus& later);

/// Keeps the totals from just before the link came up, so that figures can leave out the search.
class LinkMeter {
 public:
  /// Call it after every block until has_been_up(), and then whenever figures are wanted.
  void observe(const LinkStatus& status);

  bool has_been_up() const { return latest_.link_up_sample >= 0; }
  const LinkStatus& latest() const { return latest_; }
  /// From link-up to the latest status, or from the start if the link never came up.
  LinkFigures figures() const { return figures_between(at_link_up_, latest_); }

 private:
  LinkStatus at_link_up_;
  LinkStatus latest_;
};

}  // namespace utralab
