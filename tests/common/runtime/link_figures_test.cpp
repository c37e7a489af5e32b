#include "common/runtime/link_figures.h"

#include <gtest/gtest.h>

namespace utralab {
namespace {

TEST(LinkMeter, FiguresStartAtLinkUp) {
  LinkMeter meter;
  LinkStatus status{.samples = 767000, .cqi_sum = 5, .cqi_reports = 5};
  meter.observe(status);
  EXPECT_FALSE(meter.figures().first_tx_bler.has_value());

  status.link_up_sample = status.samples = 768000;
  meter.observe(status);
  status.samples += 2 * 7680000;
  status.cqi_sum += 20000;
  status.cqi_reports += 1000;
  status.first_transmissions = 800;
  status.first_transmission_errors = 100;
  status.delivered_bits = 9000000;
  meter.observe(status);

  const LinkFigures figures = meter.figures();
  EXPECT_DOUBLE_EQ(figures.goodput_mbps, 4.5);
  EXPECT_EQ(figures.first_tx_bler, 0.125);
  EXPECT_EQ(figures.mean_cqi, 20);
}

}  // namespace
}  // namespace utralab
