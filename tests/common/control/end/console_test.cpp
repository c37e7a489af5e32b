#include "common/control/end/console.h"

#include <gtest/gtest.h>

namespace utralab {
namespace {

TEST(Console, ALineShowsTheLastSecondAlone) {
  LinkStatus status{.state = LinkState::up,
                    .samples = 7680000,
                    .link_up_sample = 0,
                    .cqi_sum = 1000,
                    .cqi_reports = 100,
                    .first_transmissions = 100,
                    .first_transmission_errors = 90,
                    .delivered_bits = 1000};
  Telemetry earlier;
  earlier.link.observe(status);
  earlier.wall_seconds = 3;

  status.samples *= 2;
  status.cqi_sum += 10250;
  status.cqi_reports += 500;
  status.first_transmissions += 500;
  status.first_transmission_errors += 48;
  status.delivered_bits += 6250000;
  status.bits_per_symbol = 4;
  status.codes = 10;
  status.weight_count = 2;
  status.weights = {Complex(1, 0), Complex(-1, -1)};
  Telemetry now = earlier;
  now.link.observe(status);
  now.late_slots = 7;
  now.wall_seconds = 3.4;

  EXPECT_EQ(console_line(earlier, now),
            "  2 s  up   CQI 20.5  16QAM x10  6.25 Mbit/s  BLER  9.6 %  weights    0 -135  late 7  "
            "2.50x");
}

TEST(Console, TroublesAreToldOnceAndExplainedOnlyTheFirstTime) {
  TroubleLog log;
  Telemetry now;
  EXPECT_EQ(log.news(Role::ue, now), "");
  now.transmitter.underflows = 1;
  now.transmitter.late_blocks = 37;
  const std::string first = log.news(Role::ue, now);
  EXPECT_TRUE(first.starts_with("       ue: 1 underflow, 37 late packets\n")) << first;
  EXPECT_NE(first.find("Raise radio.tx_lead_us"), std::string::npos);
  EXPECT_EQ(log.news(Role::ue, now), "");
  now.transmitter.underflows = 3;
  EXPECT_EQ(log.news(Role::ue, now), "       ue: 2 underflows\n");
  EXPECT_EQ(log.news(Role::nodeb, now), "       nodeb: 3 underflows, 37 late packets\n");
}

}  // namespace
}  // namespace utralab
