// What the paths between two antenna arrays are at a given air time.
#pragma once

#include <cstdint>
#include <memory>
#include <span>

#include "common/base/signal.h"
#include "tools/channel/channel_settings.h"

namespace utralab {

/// No model has a path later than this.
inline constexpr double kMaxPathDelayS = 100e-6;

class FadingModel {
 public:
  virtual ~FadingModel() = default;

  /// One for each path, from 0 to kMaxPathDelayS.
  virtual std::span<const double> delays_s() const = 0;
  /// No gain has a component above this frequency.
  virtual double max_doppler_hz() const = 0;
  /// Writes gains[(path * rx_antennas + rx) * tx_antennas + tx]. They depend on `air_s` alone, and
  /// their mean powers sum to one over the paths. Does not allocate.
  virtual void gains_at(double air_s, std::span<Complex> gains) const = 0;
};

struct FadingConfig {
  Direction direction = Direction::downlink;
  int tx_antennas = 1;  ///< 1 to kMaxAntennas.
  int rx_antennas = 1;
  double carrier_hz = kDefaultDownlinkHz;
  std::uint64_t link = 0;  ///< Links that differ in this, or in direction, fade independently.
};

/// The model that `settings` names.
std::unique_ptr<FadingModel> make_fading_model(const ChannelSettings& settings,
                                               const FadingConfig& config);

}  // namespace utralab
