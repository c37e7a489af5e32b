// Every transmit diversity scheme through both cores.
#include <gtest/gtest.h>

#include "common/control/settings/all_options.h"
#include "common/feedback/scheme.h"
#include "tools/linksim/offline_link.h"

namespace utralab {
namespace {

double walking_goodput_mbps(const Scheme& scheme) {
  SCOPED_TRACE(scheme.name);
  Settings settings(all_options());
  settings.assign("channel.model=flat");
  settings.assign("channel.speed_kmh=3");
  settings.assign("channel.geometry_db=5");
  settings.assign("cell.antennas=" + std::to_string(scheme.antennas));
  settings.assign("txdiv.scheme=" + std::string(scheme.name));
  OfflineLink link(settings);
  link.run(std::llround(1.2 * kSampleRateHz));  // Time enough for eigenbeams to arrive.
  EXPECT_EQ(link.ue().latest().state, LinkState::up);
  EXPECT_EQ(link.ue().latest().payload_errors, 0);
  const double goodput = link.ue().figures().goodput_mbps;
  testing::Test::RecordProperty(std::string(scheme.name), std::to_string(goodput));
  return goodput;
}

TEST(EveryScheme, ComesUpAndWithFeedbackBeatsOneAntenna) {
  const double single = walking_goodput_mbps(scheme_named("single"));
  for (const Scheme& scheme : schemes()) {
    if (scheme.antennas == 1) continue;
    EXPECT_GT(walking_goodput_mbps(scheme), scheme.is_closed_loop() ? 1.05 * single : 0)
        << scheme.name;
  }
}

}  // namespace
}  // namespace utralab
