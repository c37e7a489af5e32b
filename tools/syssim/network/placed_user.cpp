#include "tools/syssim/network/placed_user.h"

#include "tools/channel/fading/fading_model.h"

namespace utralab {

std::vector<PlacedUser> place_users(const SystemConfig& config) {
  if (config.single_link) {
    const MeanGains mean{.gains = {1}, .noise = power_from_db(-config.channel.geometry_db)};
    return std::vector(config.users_per_sector, PlacedUser{{}, mean});
  }
  const Coverage coverage(config.network, config.link.seed);
  Random random(config.link.seed, "users");
  return fill_sectors(coverage.layout(), config.users_per_sector, random, [&](MapPoint place) {
    return PlacedUser{place, coverage.gains_at(place)};
  });
}

double draw_speed_kmh(const SystemConfig& config, Random& random) {
  if (!config.speed_distribution) return ue_course(config.channel).speed_kmh->at(0);
  struct Share {
    int speed_kmh;
    int percent;
  };
  constexpr std::array<Share, 15> kTable38{{{0, 14},
                                            {1, 37},
                                            {3, 15},
                                            {8, 1},
                                            {10, 1},
                                            {15, 2},
                                            {20, 6},
                                            {30, 10},
                                            {40, 7},
                                            {50, 2},
                                            {60, 1},
                                            {70, 1},
                                            {80, 1},
                                            {90, 1},
                                            {100, 1}}};
  int left = random.below(100);
  const auto* share = kTable38.begin();
  for (; left >= share->percent; ++share) left -= share->percent;
  return share->speed_kmh;
}

}  // namespace utralab
