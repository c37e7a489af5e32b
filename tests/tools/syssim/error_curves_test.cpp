#include "tools/syssim/mac/error_curves.h"

#include <gtest/gtest.h>

#include "common/base/error.h"
#include "tests/tools/syssim/systems.h"

namespace utralab {
namespace {

const std::string kCurveHead =
    "point,channel.geometry_db,hsdsch.ec_ior_db,hsdsch.fixed,first_tx_bler\n";

TEST(ErrorCurves, InterpolateInTheLogarithmAndLeaveOutWhatChanceRaised) {
  const ErrorCurves curves(kCurveHead +
                           "0,3,-2,mcs2,0.01\n1,0,-2,mcs2,1\n2,1,-2,mcs2,1\n"
                           "3,3.5,-2,mcs2,0.02\n4,5,-2,mcs2,0\n");
  const ErrorCurve& curve = curves.all().at(0);
  const BlockModel block{&curve, curve.model_es_n0_db};
  // Twenty codes of SF32 share the power.
  const auto bler_at = [&](double geometry_db) {
    return block.bler(static_cast<float>(power_from_db(geometry_db - 2) * 32 / 20));
  };
  EXPECT_EQ(bler_at(0.5), 1);
  EXPECT_NEAR(bler_at(2), 0.1, 1e-4);
  EXPECT_NEAR(bler_at(4), 0.001, 1e-5);
  EXPECT_EQ(block.bler(0), 1);
}

TEST(ErrorCurves, RefuseWhatIsNotACurve) {
  for (const std::string& csv :
       {std::string(), kCurveHead + "0,3,-2,mcs2,0.5\n", kCurveHead + "0,x,-2,mcs2,0.5\n",
        kCurveHead + "0,3\n", std::string("a,b\n1,2\n")}) {
    EXPECT_THROW(ErrorCurves{csv}, InputError) << csv;
  }
}

TEST(ErrorCurves, TheBuiltInOnesCrossWhereTheNodeBExpects) {
  const ErrorCurves& curves = ErrorCurves::built_in();
  EXPECT_EQ(std::ranges::count(curves.all(), true, &ErrorCurve::is_study), 7);
  for (const ErrorCurve& curve : curves.all()) {
    EXPECT_GT(curve.bler(-0.35F), 0.1) << curve.name;
    EXPECT_LT(curve.bler(0.35F), 0.1) << curve.name;
  }
  EXPECT_EQ(curves.nearest(true, Modulation::qam16, 0.7).name, "mcs6");
  EXPECT_EQ(curves.nearest(false, Modulation::qam64, 0.7).modulation, Modulation::qam16);
}

TEST(ErrorCurves, AreStillThoseOfTheLinkSimulator) {
  const ErrorCurve& curve = ErrorCurves::built_in().nearest(true, Modulation::qpsk, 0.5);
  const auto link_bler = [&](float bler, float further_db) {
    float margin_db = -1;
    while (curve.bler(margin_db) > bler) margin_db += 0.01F;
    const float geometry_db =
        curve.model_es_n0_db + margin_db + further_db + 2 - db_from_power(32.0F / 20);
    LinkPoint link(assigned({"hsdsch.fixed=mcs2", "cell.antennas=1", "channel.model=static",
                             "link.channel_estimate=ideal",
                             "channel.geometry_db=" + std::to_string(geometry_db)}));
    link.wait_for_link(20 * kFrameSamples);
    const Ratio errors = link.measure_until(60 * kFrameSamples).at("first_tx_bler");
    return errors.numerator / errors.denominator;
  };
  EXPECT_GT(link_bler(0.3F, -0.15F), 0.3);
  EXPECT_LT(link_bler(0.3F, 0.15F), 0.3);
}

}  // namespace
}  // namespace utralab
