#include "common/control/settings/radio_carriers.h"

#include <fmt/core.h>

#include <array>
#include <cmath>

#include "common/base/error.h"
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
  UarfcnRange downlink;
  UarfcnRange uplink;
};

/// The general channels of tables 5.1 and 5.2. Band VI lies within band V.
constexpr auto kFddBands = std::to_array<FddBand>({
    {{0, 10562, 10838}, {0, 9612, 9888}},      // I
    {{0, 9662, 9938}, {0, 9262, 9538}},        // II
    {{1575, 1162, 1513}, {1525, 937, 1288}},   // III
    {{1805, 1537, 1738}, {1450, 1312, 1513}},  // IV
    {{0, 4357, 4458}, {0, 4132, 4233}},        // V
    {{2175, 2237, 2563}, {2100, 2012, 2338}},  // VII
    {{340, 2937, 3088}, {340, 2712, 2863}},    // VIII
    {{0, 9237, 9387}, {0, 8762, 8912}},        // IX
    {{1490, 3112, 3388}, {1135, 2887, 3163}},  // X
    {{736, 3712, 3787}, {733, 3487, 3562}},    // XI
    {{-37, 3842, 3903}, {-22, 3617, 3678}},    // XII
    {{-55, 4017, 4043}, {21, 3792, 3818}},     // XIII
    {{-63, 4117, 4143}, {12, 3892, 3918}},     // XIV
    {{735, 712, 763}, {770, 312, 363}},        // XIX
    {{-109, 4512, 4638}, {-23, 4287, 4413}},   // XX
    {{1326, 862, 912}, {1358, 462, 512}},      // XXI
    {{2580, 4662, 5038}, {2525, 4437, 4813}},  // XXII
    {{910, 5112, 5413}, {875, 4887, 5188}},    // XXV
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

}  // namespace

Options carrier_options() {
  constexpr RealRange kCarrierHz{70e6, 6000e6};
  constexpr IntegerRange kUarfcn{0, 16383};
  return {
      {kDownlinkKeys.hz, kCarrierHz, std::nullopt,
       "Downlink carrier. Unset, it is that of the UARFCN, or else 2140e6, and then a Node B on a "
       "real radio refuses to start."},
      {kUplinkKeys.hz, kCarrierHz, std::nullopt,
       "Uplink carrier. Unset, it is that of a UARFCN, or else 1950e6, and then a UE on a real "
       "radio refuses to start."},
      {kDownlinkKeys.uarfcn, kUarfcn, std::nullopt,
       "The downlink carrier as a channel number, such as 10700. It also sets the paired uplink, "
       "unless that is given."},
      {kUplinkKeys.uarfcn, kUarfcn, std::nullopt, "The uplink carrier as a channel number."},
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
