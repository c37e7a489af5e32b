// What the paths between two antenna arrays are at a given air time.
#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include "common/base/signal.h"
#include "tools/channel/channel_settings.h"
#include "tools/channel/fading/ue_course.h"
#include "tools/channel/radio_end.h"

namespace utralab {

/// No model has a path later than this.
inline constexpr double kMaxPathDelayS = 100e-6;

class FadingModel {
 public:
  virtual ~FadingModel() = default;

  /// One for each path, from 0 to kMaxPathDelayS.
  virtual std::span<const double> delays_s() const = 0;
  /// No gain has a component above this frequency, over a few milliseconds.
  virtual double max_doppler_hz(double from_s, double to_s) const = 0;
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

/// The model that `settings` names. Throws InputError for settings that do not go together.
std::unique_ptr<FadingModel> make_fading_model(const ChannelSettings& settings,
                                               const FadingConfig& config);

/// The settings' timelines, or else their fixed values, or else the model's.
UeCourse ue_course(const ChannelSettings& settings);

struct LinkArrays {
  LinearArray nodeb;
  LinearArray ue;
};
/// In wavelengths of the link's direction. The uplink's are longer, by the ratio of band I.
LinkArrays link_arrays(const ChannelSettings& settings, const FadingConfig& config);

/// For a model that is not a spatial one.
std::vector<ProfilePath> tap_model_paths(const ChannelSettings& settings);
bool tap_model_fades(const ChannelSettings& settings);

/// The received samples around `sample` over which the gains are a straight line, to within -55 dB.
/// Its size is a power of two and divides its start, so such ranges tile the stream.
SampleRange linear_range(const FadingModel& fading, const RadioEnd& receiver, SampleTime sample);

}  // namespace utralab
