// The mean gains from the sectors to any place, and the places of a drop's users.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <vector>

#include "common/base/error.h"
#include "tools/syssim/network/shadowing_map.h"

namespace utralab {

/// So many of the sectors that reach a UE fade, in the study's channel. The rest keep their mean.
inline constexpr int kFadingSectors = 8;
/// The strongest so many can serve it (TR 25.848 Table 36).
inline constexpr int kActiveSetSize = 3;

/// What reaches a place before fading. A sector's full power is the unit.
struct MeanGains {
  std::array<int, kFadingSectors> sectors{};  ///< The strongest first.
  std::array<double, kFadingSectors> gains{};
  double weak = 0;  ///< All the other sectors.
  double noise = 0;

  int serving_sector() const { return sectors[0]; }
  /// Îor/Ioc while every sector sends its full power.
  double geometry() const;
};

class Coverage {
 public:
  Coverage(const NetworkPlan& plan, std::uint64_t seed);

  const SiteLayout& layout() const { return layout_; }
  /// Path loss, shadowing and both antennas.
  MeanGains gains_at(MapPoint place) const;

 private:
  NetworkPlan plan_;
  SiteLayout layout_;
  ShadowingMap shadowing_;
};

/// Draws places until each sector is the strongest for `per_sector` users. `make_user(place)` gives
/// an object with a serving_sector(). Throws InputError if a sector serves next to no area.
template <class MakeUser>
auto fill_sectors(const SiteLayout& layout, int per_sector, Random& random, MakeUser make_user) {
  const int wanted = kSectors * per_sector;
  std::vector<decltype(make_user(MapPoint()))> users;
  users.reserve(wanted);
  std::array<int, kSectors> counts{};
  for (int draws = 0; std::ssize(users) < wanted; ++draws) {
    if (draws > 50 * (wanted + 10 * kSectors)) {
      throw InputError(
          "the shadowing leaves a sector no area; shorten system.shadowing_distance_m");
    }
    auto user = make_user(layout.draw_place(random));
    if (counts[user.serving_sector()]++ < per_sector) users.push_back(std::move(user));
  }
  // Each scheduler then finds its users side by side in memory.
  std::ranges::stable_sort(users, {}, [](const auto& user) { return user.serving_sector(); });
  return users;
}

}  // namespace utralab
