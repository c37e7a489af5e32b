// Power delay profiles: ITU-R M.1225, and the propagation cases of TS 25.101 B.2.2.
#pragma once

#include <span>
#include <string_view>
#include <vector>

namespace utralab {

struct ProfilePath {
  double delay_ns;
  double power_db;  ///< Relative: the channel scales the sum to one.
};

struct DelayProfile {
  std::string_view name;
  std::span<const ProfilePath> paths;
  double default_speed_kmh = 3;
  bool fades = true;
};

/// Ray splitting (TR 25.869 clause 6.1.1, note 5): each path shares its power between the whole
/// chips on either side, in proportion to nearness. The taps are in order of delay.
std::vector<ProfilePath> split_to_chips(std::span<const ProfilePath> paths);

std::vector<std::string_view> delay_profile_names();

/// Throws InputError for a name that delay_profile_names() lacks.
const DelayProfile& delay_profile(std::string_view name);

}  // namespace utralab
