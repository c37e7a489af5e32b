// The scm-* values of channel.model, from the settings to a drop and its fading.
#pragma once

#include <memory>
#include <span>
#include <string_view>

#include "tools/channel/channel_settings.h"
#include "tools/channel/fading/fading_model.h"
#include "tools/channel/scm/drop.h"
#include "tools/channel/scm/environment.h"

namespace utralab {

struct SpatialModel {
  std::string_view name;
  int link_case = 0;  ///< 1 to 4, or 0 for a model that has an environment.
  const Environment* environment = nullptr;
  bool takes_far_scatterers = false;
  bool takes_line_of_sight = false;
  bool takes_urban_canyon = false;
};

std::span<const SpatialModel> spatial_models();
/// Null for a model that is a plain tapped delay line.
const SpatialModel* find_spatial_model(std::string_view name);

/// Throws InputError for an option that the model, spatial or not, does not have.
void check_model_options(const ChannelSettings& settings);

/// Table 2-1's for a link-level case. Otherwise the seed picks one in the sector.
double default_bearing_deg(const SpatialModel& model, const ChannelSettings& settings);

/// The seed fixes it. Its paths are split if the settings ask for chip spacing.
Drop draw_model_drop(const SpatialModel& model, const ChannelSettings& settings);

/// The two directions share a drop, and have independent phases.
std::unique_ptr<FadingModel> make_spatial_fading(const SpatialModel& model,
                                                 const ChannelSettings& settings,
                                                 const FadingConfig& config);

}  // namespace utralab
