// Changes the UE's speed, geometry and bearing while a channel runs.
#pragma once

#include <memory>
#include <string_view>

#include "tools/channel/channel_settings.h"
#include "tools/channel/fading/ue_course.h"

namespace utralab {

class ChannelSteering {
 public:
  /// Every channel that is built afterwards from `settings`, or from a copy, follows this object.
  explicit ChannelSteering(ChannelSettings& settings);

  /// Moves channel.speed_kmh, channel.geometry_db or channel.bearing_deg to a new value over
  /// `ramp_s`, in place of its timeline, and returns the air time at which that starts. Any thread
  /// may call it, and the sample path never waits. Throws InputError for bad input.
  double set(std::string_view key, std::string_view text, double ramp_s = 0.1);

 private:
  UeCourse course_;
  std::shared_ptr<Timeline> geometry_db_;
};

}  // namespace utralab
