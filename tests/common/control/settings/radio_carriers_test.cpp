#include "common/control/settings/radio_carriers.h"

#include "tests/support/refusal.h"

namespace utralab {
namespace {

Carriers carriers_with(std::initializer_list<std::string> assignments) {
  Settings settings(carrier_options());
  for (const std::string& assignment : assignments) settings.assign(assignment);
  return carriers_from(settings);
}

// The edges are those of the E-UTRA bands of the same numbers (TS 36.101 table 5.7.3-1). A band's
// first UTRA carrier lies 2.4 or 2.5 MHz inside.
TEST(RadioCarriers, EachBandsFirstChannelLiesJustInsideItsEdges) {
  struct Band {
    int uarfcn;
    double downlink_mhz;
    double uplink_mhz;
  };
  for (const Band band : std::initializer_list<Band>{{10562, 2110, 1920},
                                                     {9662, 1930, 1850},
                                                     {1162, 1805, 1710},
                                                     {1537, 2110, 1710},
                                                     {4357, 869, 824},
                                                     {2237, 2620, 2500},
                                                     {2937, 925, 880},
                                                     {9237, 1844.9, 1749.9},
                                                     {3112, 2110, 1710},
                                                     {3712, 1475.9, 1427.9},
                                                     {3842, 729, 699},
                                                     {4017, 746, 777},
                                                     {4117, 758, 788},
                                                     {712, 875, 830},
                                                     {4512, 791, 832},
                                                     {862, 1495.9, 1447.9},
                                                     {4662, 3510, 3410},
                                                     {5112, 1930, 1850}}) {
    const Carriers carriers =
        carriers_with({"radio.downlink_uarfcn=" + std::to_string(band.uarfcn)});
    EXPECT_NEAR(carriers.downlink.hz / 1e6 - band.downlink_mhz, 2.45, 0.051) << band.uarfcn;
    EXPECT_NEAR((carriers.downlink.hz - carriers.uplink.hz) / 1e6,
                band.downlink_mhz - band.uplink_mhz, 1e-6)
        << band.uarfcn;
    EXPECT_TRUE(carriers.downlink.chosen && carriers.uplink.chosen);
  }
}

TEST(RadioCarriers, AGivenUplinkReplacesThePairedOne) {
  EXPECT_EQ(carriers_with({"radio.downlink_uarfcn=10700"}).uplink.hz, 1950e6);
  EXPECT_EQ(carriers_with({"radio.downlink_uarfcn=10700", "radio.uplink_uarfcn=2712"}).uplink.hz,
            882.4e6);
  EXPECT_EQ(carriers_with({"radio.downlink_uarfcn=10700", "radio.uplink_hz=1G"}).uplink.hz, 1e9);
  EXPECT_FALSE(carriers_with({"radio.downlink_hz=2140M"}).uplink.chosen);
  EXPECT_FALSE(carriers_with({"radio.uplink_uarfcn=9750"}).downlink.chosen);
}

TEST(RadioCarriers, RefusesANumberInNoBandAndTwoThatDisagree) {
  EXPECT_REFUSAL(carriers_with({"radio.downlink_uarfcn=10839"}), "10562 to 10838");
  EXPECT_REFUSAL(carriers_with({"radio.uplink_uarfcn=10700"}), "9612 to 9888");
  EXPECT_REFUSAL(carriers_with({"radio.downlink_uarfcn=10700", "radio.downlink_hz=2141M"}),
                 "set only one");
  EXPECT_NO_THROW(carriers_with({"radio.downlink_uarfcn=10700", "radio.downlink_hz=2140M"}));
}

}  // namespace
}  // namespace utralab
