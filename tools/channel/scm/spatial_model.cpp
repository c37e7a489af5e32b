#include "tools/channel/scm/spatial_model.h"

#include <fmt/format.h>

#include <functional>
#include <map>

#include "common/base/error.h"
#include "tools/channel/fading/delay_profile.h"
#include "tools/channel/scm/link_cases.h"
#include "tools/channel/scm/random_drop.h"
#include "tools/channel/scm/ray_channel.h"

namespace utralab {
namespace {

constexpr SpatialModel kSpatialModels[] = {
    {.name = "scm-case1", .link_case = 1, .takes_line_of_sight = true},
    {.name = "scm-case2", .link_case = 2},
    {.name = "scm-case3", .link_case = 3},
    {.name = "scm-case4", .link_case = 4},
    {.name = "scm-suburban", .environment = &kSuburbanMacro},
    {.name = "scm-urban8",
     .environment = &kUrbanMacro8,
     .takes_far_scatterers = true,
     .takes_urban_canyon = true},
    {.name = "scm-urban15",
     .environment = &kUrbanMacro15,
     .takes_far_scatterers = true,
     .takes_urban_canyon = true},
    {.name = "scm-micro",
     .environment = &kUrbanMicro,
     .takes_line_of_sight = true,
     .takes_urban_canyon = true}};

template <class Predicate>
void require_model(const ChannelSettings& settings, std::string_view key, Predicate takes) {
  std::vector<std::string_view> names;
  for (const SpatialModel& model : kSpatialModels) {
    if (std::invoke(takes, model)) names.push_back(model.name);
  }
  if (std::ranges::count(names, settings.model) == 0) {
    throw InputError(fmt::format("{} does not apply to {}; it needs one of: {}", key,
                                 settings.model, fmt::join(names, ", ")));
  }
}

SectorPattern pattern_of(const SpatialModel& model, const SpatialSettings& settings) {
  // Table 2-2 lies nearer to the bare Laplacian spectrum than to one shaped by the pattern.
  return settings.pattern.value_or(model.link_case != 0 ? SectorPattern::omni
                                                        : SectorPattern::three_sector);
}

Drop draw_in_environment(const Environment& environment, const SpatialSettings& settings,
                         Random& random) {
  PolarPlace place = draw_place_in_cell(environment, environment.least_distance_m, random);
  place.distance_m = settings.distance_m.value_or(place.distance_m);
  DropConfig config{environment, place.distance_m, random.uniform(-180, 180),
                    UeSurroundings::draw(settings.urban_canyon, random), settings.line_of_sight};
  if (settings.far_scatterers) {
    config.far_scatterer = nearest_far_scatterer(draw_far_scatterers(environment, random), place);
  }
  return draw_drop(config, random);
}

/// Both parts of a ray keep its angles. Each gets its own phase, so they fade independently.
std::vector<SpatialPath> rays_split_to_chips(const std::vector<SpatialPath>& paths) {
  std::map<double, std::vector<Ray>> rays_at_delay;
  for (const SpatialPath& path : paths) {
    for (const ProfilePath& part : split_to_chips(std::array{ProfilePath{path.delay_s * 1e9, 0}})) {
      for (Ray ray : path.rays) {
        ray.power *= power_from_db(part.power_db);
        rays_at_delay[part.delay_ns * 1e-9].push_back(ray);
      }
    }
  }
  std::vector<SpatialPath> taps;
  taps.reserve(rays_at_delay.size());
  for (auto& [delay_s, rays] : rays_at_delay) taps.push_back({delay_s, std::move(rays)});
  return taps;
}

}  // namespace

std::span<const SpatialModel> spatial_models() { return kSpatialModels; }

const SpatialModel* find_spatial_model(std::string_view name) {
  const auto* found = std::ranges::find(kSpatialModels, name, &SpatialModel::name);
  return found == std::end(kSpatialModels) ? nullptr : found;
}

void check_model_options(const ChannelSettings& settings) {
  const SpatialSettings& spatial = settings.spatial;
  if (spatial.polarised) require_model(settings, "channel.polarised", &SpatialModel::environment);
  if (spatial.far_scatterers) {
    require_model(settings, "channel.far_scatterers", &SpatialModel::takes_far_scatterers);
  }
  if (spatial.line_of_sight) {
    require_model(settings, "channel.los", &SpatialModel::takes_line_of_sight);
  }
  if (spatial.urban_canyon) {
    require_model(settings, "channel.urban_canyon", &SpatialModel::takes_urban_canyon);
  }
  if (find_spatial_model(settings.model) == nullptr) return;
  if (settings.correlation != AntennaCorrelation::none) {
    throw InputError(fmt::format(
        "channel.correlation does not apply to {}, where channel.bs_spacing sets the correlation",
        settings.model));
  }
  if (!settings.own_profile.empty()) {
    throw InputError(
        fmt::format("channel.profile does not apply to {}, which has its own", settings.model));
  }
}

double default_bearing_deg(const SpatialModel& model, const ChannelSettings& settings) {
  if (model.link_case != 0) return link_case_bearing_deg(settings.spatial);
  const double edge_deg =
      pattern_of(model, settings.spatial) == SectorPattern::six_sector ? 30 : 60;
  return Random(settings.seed, "bearing").uniform(-edge_deg, edge_deg);
}

Drop draw_model_drop(const SpatialModel& model, const ChannelSettings& settings) {
  Random random(settings.seed, "drop");
  Drop drop = model.link_case != 0
                  ? draw_link_case(model.link_case, settings.spatial, random)
                  : draw_in_environment(*model.environment, settings.spatial, random);
  if (settings.chip_spaced) drop.paths = rays_split_to_chips(drop.paths);
  return drop;
}

std::unique_ptr<FadingModel> make_spatial_fading(const SpatialModel& model,
                                                 const ChannelSettings& settings,
                                                 const FadingConfig& config) {
  const bool downlink = config.direction == Direction::downlink;
  const auto [nodeb, ue] = link_arrays(settings, config);
  // The drop does not depend on the radios' ids, which differ between the simulated radio and the
  // offline link, so one seed gives the same paths in both.
  return std::make_unique<RayChannel>(
      draw_model_drop(model, settings),
      RayChannel::Config{nodeb, ue, pattern_of(model, settings.spatial), config.direction,
                         config.carrier_hz, ue_course(settings)},
      Random(settings.seed, downlink ? "downlink rays" : "uplink rays", config.link));
}

}  // namespace utralab
