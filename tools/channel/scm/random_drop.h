// Draws a user's paths in a macrocell or microcell (TR 25.996 clause 3.3), with the options of
// clause 3.5.
#pragma once

#include <array>
#include <optional>

#include "common/base/random.h"
#include "tools/channel/scm/drop.h"
#include "tools/channel/scm/environment.h"

namespace utralab {

inline constexpr int kDropPaths = 6;
inline constexpr int kRaysPerPath = 20;

/// What the drops from all sites to one UE have in common.
struct UeSurroundings {
  double shadowing = 0;   ///< A standard normal value.
  double travel_deg = 0;  ///< From the UE's broadside. A street runs the same way.
  bool in_canyon = false;

  /// With `urban_canyon`, nine UEs in ten are in one.
  static UeSurroundings draw(bool urban_canyon, Random& random);
};

struct DropConfig {
  Environment environment{};
  double distance_m = 0;
  double nodeb_direction_deg = 0;  ///< From the UE's broadside.
  UeSurroundings ue{};
  bool line_of_sight = false;  ///< Allows one, in a microcell. Its chance falls to 0 at 300 m.
  /// A macrocell's second cluster. Its angle counts from the line of sight.
  std::optional<PolarPlace> far_scatterer{};
};

Drop draw_drop(const DropConfig& config, Random& random);

using FarScatterers = std::array<PolarPlace, 3>;

/// A cell's clusters, which all its UEs share.
FarScatterers draw_far_scatterers(const Environment& environment, Random& random);
/// The one nearest to the UE, as DropConfig takes it.
PolarPlace nearest_far_scatterer(const FarScatterers& scatterers, PolarPlace ue);

/// Puts the rays in random order.
void shuffle_rays(std::vector<Ray>& rays, Random& random);

}  // namespace utralab
