#include "common/control/settings/radio_carriers.h"

#include <fmt/format.h>

#include <array>
#include <cmath>

#include "common/base/error.h"
#include "common/control/settings/conditions.h"
#include "common/phy/link_config.h"

namespace utralab {
namespace {

/// A carrier is the offset plus 0.2 MHz times its number.
struct UarfcnRange {
  int offset_mhz;
  int first;
  int last;

  bool contains(int number) const { return number >= first && number <= last; }
  double hz(int number) const { return offset_mhz * 1e6 + number * 200e3; }
};

struct FddBand {
  const char* name;
  UarfcnRange downlink;
  UarfcnRange uplink;
};

/// The general channels of tables 5.1 and 5.2. Band VI lies within band V.
constexpr auto kFddBands = std::to_array<FddBand>({
    {"I", {0, 10562, 10838}, {0, 9612, 9888}},
    {"II", {0, 9662, 9938}, {0, 9262, 9538}},
    {"III", {1575, 1162, 1513}, {1525, 937, 1288}},
    {"IV", {1805, 1537, 1738}, {1450, 1312, 1513}},
    {"V", {0, 4357, 4458}, {0, 4132, 4233}},
    {"VII", {2175, 2237, 2563}, {2100, 2012, 2338}},
    {"VIII", {340, 2937, 3088}, {340, 2712, 2863}},
    {"IX", {0, 9237, 9387}, {0, 8762, 8912}},
    {"X", {1490, 3112, 3388}, {1135, 2887, 3163}},
    {"XI", {736, 3712, 3787}, {733, 3487, 3562}},
    {"XII", {-37, 3842, 3903}, {-22, 3617, 3678}},
    {"XIII", {-55, 4017, 4043}, {21, 3792, 3818}},
    {"XIV", {-63, 4117, 4143}, {12, 3892, 3918}},
    {"XIX", {735, 712, 763}, {770, 312, 363}},
    {"XX", {-109, 4512, 4638}, {-23, 4287, 4413}},
    {"XXI", {1326, 862, 912}, {1358, 462, 512}},
    {"XXII", {2580, 4662, 5038}, {2525, 4437, 4813}},
    {"XXV", {910, 5112, 5413}, {875, 4887, 5188}},
});

struct CarrierKeys {
  const char* hz;
  const char* uarfcn;
  UarfcnRange FddBand::*range;
};
constexpr CarrierKeys kDownlinkKeys{"radio.downlink_hz", "radio.downlink_uarfcn",
                                    &FddBand::downlink};
constexpr CarrierKeys kUplinkKeys{"radio.uplink_hz", "radio.uplink_uarfcn", &FddBand::uplink};

const FddBand& band_of(const Settings& settings, const CarrierKeys& keys) {
  const int number = settings.integer(keys.uarfcn);
  for (const FddBand& band : kFddBands) {
    if ((band.*keys.range).contains(number)) return band;
  }
  const UarfcnRange& band_1 = kFddBands.front().*keys.range;
  throw InputError(fmt::format(
      "{}={} is a general channel of no band in that direction; band I has {} to {}, and {} takes "
      "any carrier",
      keys.uarfcn, number, band_1.first, band_1.last, keys.hz));
}

Carrier carrier_from(const Settings& settings, const CarrierKeys& keys, double unset_hz) {
  const Carrier in_hz =
      settings.is_set(keys.hz) ? Carrier{settings.real(keys.hz), true} : Carrier{unset_hz, false};
  if (!settings.is_set(keys.uarfcn)) return in_hz;
  const double hz = (band_of(settings, keys).*keys.range).hz(settings.integer(keys.uarfcn));
  if (in_hz.chosen && std::abs(in_hz.hz - hz) >= 1) {
    throw InputError(fmt::format("{} is {} MHz, and {} is {} MHz; set only one of them",
                                 keys.uarfcn, hz / 1e6, keys.hz, in_hz.hz / 1e6));
  }
  return {hz, true};
}

/// For one carrier that was chosen while the other kept its default.
std::vector<std::string> doubts_of_lone_carrier(const SettingsInUse& run) {
  constexpr double kHalfRasterHz = 100e3;
  const Carriers carriers = carriers_from(run.given);
  const bool is_downlink = carriers.downlink.chosen;
  if (is_downlink == carriers.uplink.chosen || (run.use & use::kCores & ~use::kReplay) == 0 ||
      !when::real_uplink().holds(run.used)) {
    return {};
  }
  const auto [chosen_hz, left_hz] = is_downlink
                                        ? std::pair(carriers.downlink.hz, carriers.uplink.hz)
                                        : std::pair(carriers.uplink.hz, carriers.downlink.hz);
  const auto [chosen, left] =
      is_downlink ? std::pair(kDownlinkKeys, kUplinkKeys) : std::pair(kUplinkKeys, kDownlinkKeys);
  std::vector<std::string> pairs;
  for (const FddBand& band : kFddBands) {
    const UarfcnRange& range = band.*chosen.range;
    const UarfcnRange& other = band.*left.range;
    if (chosen_hz < range.hz(range.first) - kHalfRasterHz ||
        chosen_hz > range.hz(range.last) + kHalfRasterHz) {
      continue;
    }
    const double paired_hz = chosen_hz - range.hz(range.first) + other.hz(other.first);
    if (std::abs(paired_hz - left_hz) < 1) return {};
    pairs.push_back(fmt::format("band {} pairs it with {:.10g} MHz ({}={:.10g}e6)", band.name,
                                paired_hz / 1e6, left.hz, paired_hz / 1e6));
  }
  if (pairs.empty()) pairs.push_back(fmt::format("it is in no FDD band, so set {} too", left.hz));
  return {
      fmt::format("the {} is at {:.10g} MHz, but the {} stays at its default of {:.10g} MHz; {}",
                  is_downlink ? "downlink" : "uplink", chosen_hz / 1e6,
                  is_downlink ? "uplink" : "downlink", left_hz / 1e6, fmt::join(pairs, "; "))};
}

}  // namespace

Options carrier_options() {
  const Scope downlink{use::kCores | use::kRadios | use::kSystem};
  const Scope uplink{use::kCores | use::kCalibrate, {when::real_uplink()}};
  constexpr RealRange kCarrierHz{70e6, 6000e6};
  constexpr IntegerRange kUarfcn{0, 16383};
  return {
      {kDownlinkKeys.hz, kCarrierHz, std::nullopt,
       "Downlink carrier. Unset, it is that of the UARFCN, or else 2140e6, and then a Node B on a "
       "real radio refuses to start.",
       downlink, doubts_of_lone_carrier},
      {kUplinkKeys.hz, kCarrierHz, std::nullopt,
       "Uplink carrier. Unset, it is that of a UARFCN, or else 1950e6, and then a UE on a real "
       "radio refuses to start.",
       uplink, doubts_of_lone_carrier},
      {kDownlinkKeys.uarfcn, kUarfcn, std::nullopt,
       "The downlink carrier as a channel number, such as 10700. It also sets the paired uplink, "
       "unless that is given.",
       downlink},
      {kUplinkKeys.uarfcn, kUarfcn, std::nullopt, "The uplink carrier as a channel number.", uplink,
       doubts_of_lone_carrier},
  };
}

Carriers carriers_from(const Settings& settings) {
  const LinkConfig usual;
  Carriers carriers{carrier_from(settings, kDownlinkKeys, usual.downlink_hz),
                    carrier_from(settings, kUplinkKeys, usual.uplink_hz)};
  if (!carriers.uplink.chosen && settings.is_set(kDownlinkKeys.uarfcn)) {
    const FddBand& band = band_of(settings, kDownlinkKeys);
    const int place = settings.integer(kDownlinkKeys.uarfcn) - band.downlink.first;
    carriers.uplink = {band.uplink.hz(band.uplink.first + place), true};
  }
  return carriers;
}

}  // namespace utralab
