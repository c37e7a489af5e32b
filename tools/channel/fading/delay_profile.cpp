#include "tools/channel/fading/delay_profile.h"

#include <map>

#include "common/base/air_time.h"
#include "common/base/units.h"
#include "tools/channel/setting_text.h"

namespace utralab {
namespace {

constexpr ProfilePath kOnePath[] = {{0, 0}};
constexpr ProfilePath kPedestrianA[] = {{0, 0}, {110, -9.7}, {190, -19.2}, {410, -22.8}};
constexpr ProfilePath kPedestrianB[] = {{0, 0},     {200, -0.9},  {800, -4.9},
                                        {1200, -8}, {2300, -7.8}, {3700, -23.9}};
constexpr ProfilePath kVehicularA[] = {{0, 0},      {310, -1},   {710, -9},
                                       {1090, -10}, {1730, -15}, {2510, -20}};
constexpr ProfilePath kVehicularB[] = {{0, -2.5},    {300, 0},       {8900, -12.8},
                                       {12900, -10}, {17100, -25.2}, {20000, -16}};
constexpr ProfilePath kCases1And5[] = {{0, 0}, {976, -10}};
constexpr ProfilePath kCase2[] = {{0, 0}, {976, 0}, {20000, 0}};
constexpr ProfilePath kCases3And6[] = {{0, 0}, {260, -3}, {521, -6}, {781, -9}};
constexpr ProfilePath kCase4[] = {{0, 0}, {976, 0}};

constexpr DelayProfile kProfiles[] = {
    {"static", kOnePath, 0, false}, {"flat", kOnePath},         {"ped-a", kPedestrianA},
    {"ped-b", kPedestrianB},        {"veh-a", kVehicularA},     {"veh-b", kVehicularB},
    {"case1", kCases1And5, 3},      {"case2", kCase2, 3},       {"case3", kCases3And6, 120},
    {"case4", kCase4, 3},           {"case5", kCases1And5, 50}, {"case6", kCases3And6, 250}};

}  // namespace

std::vector<ProfilePath> split_to_chips(std::span<const ProfilePath> paths) {
  constexpr double kChipNs = 1e9 / kChipRateHz;
  constexpr double kToleranceNs = 1;  // Tables round whole chips to nanoseconds.
  std::map<int, double> power_at_chip;
  for (const ProfilePath& path : paths) {
    const double power = power_from_db(path.power_db);
    const auto chip = static_cast<int>((path.delay_ns + kToleranceNs) / kChipNs);
    const double excess_ns = path.delay_ns - chip * kChipNs;
    const double late_share = excess_ns < kToleranceNs ? 0 : excess_ns / kChipNs;
    power_at_chip[chip] += power * (1 - late_share);
    if (late_share > 0) power_at_chip[chip + 1] += power * late_share;
  }
  std::vector<ProfilePath> taps;
  taps.reserve(power_at_chip.size());
  for (const auto& [chip, power] : power_at_chip) {
    taps.push_back({chip * kChipNs, db_from_power(power)});
  }
  return taps;
}

std::vector<std::string_view> delay_profile_names() {
  std::vector<std::string_view> names;
  for (const DelayProfile& profile : kProfiles) names.push_back(profile.name);
  return names;
}

const DelayProfile& delay_profile(std::string_view name) {
  return kProfiles[choice_from_text("channel.model", name, delay_profile_names())];
}

}  // namespace utralab
