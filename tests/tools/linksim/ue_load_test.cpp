// A UE that shares its work with helper threads, or sheds some of it.
#include <gtest/gtest.h>

#include <thread>

#include "common/runtime/crew.h"
#include "tests/tools/linksim/links.h"

namespace utralab {
namespace {

const Assignments kFastMultipath{"channel.model=veh-a", "channel.geometry_db=20", "ue.antennas=2",
                                 "channel.speed_kmh=30"};

std::vector<Complex> uplink_with_helpers(const Assignments& assignments, int helpers) {
  Settings settings(all_options());
  for (const std::string& assignment : assignments) settings.assign(assignment);
  LinkConfig config = make_link_config(settings);
  config.ue.helper_threads = helpers;
  OfflineLink link(config, make_channel_settings(settings));
  std::vector<Complex> sent;
  link.tap_uplink([&](SampleTime /*first*/, Signals samples) { sent.push_back(samples[0][0]); });
  Crew& crew = *link.ue_core().crew();
  std::vector<std::jthread> threads(helpers);
  for (int n = 0; n < helpers; ++n) threads[n] = std::jthread([&, n] { crew.serve(n); });
  link.run(samples_in(0.25));
  crew.stop();
  EXPECT_GT(link.ue().latest().delivered_bits, 0);
  return sent;
}

TEST(HelperThreads, ChangeNothingThatTheUeSends) {
  for (const Assignments& settings : {kFastMultipath, kFastMultipath + "channel.speed_kmh=3",
                                      kFastMultipath + "ue.cancellation=false"}) {
    EXPECT_TRUE(uplink_with_helpers(settings, 2) == uplink_with_helpers(settings, 0))
        << settings.back();
  }
}

TEST(SheddingWork, CostsRateAndNotTheLinkAndIsUndone) {
  for (const char* receiver : {"ue.receiver=mmse", "ue.receiver=mpic"}) {
    const auto link = link_with(kFastMultipath + receiver);
    const auto bits_after_shedding = [&](int steps) {
      link->ue_core().shed_work(steps);
      link->run(samples_in(0.15));
      const std::int64_t before = link->ue().latest().delivered_bits;
      link->run(samples_in(0.25));
      return static_cast<double>(link->ue().latest().delivered_bits - before);
    };
    const double full = bits_after_shedding(0);
    for (int steps = 1; steps <= link->ue_core().sheddable_steps(); ++steps) {
      const double share = bits_after_shedding(steps) / full;
      EXPECT_GT(share, 0.25) << receiver << steps;
      EXPECT_LT(share, 0.95) << receiver << steps;
    }
    EXPECT_GT(bits_after_shedding(0), 0.8 * full) << receiver;
    EXPECT_EQ(link->ue().latest().sync_losses, 0);
    EXPECT_EQ(link->ue().latest().payload_errors, 0);
  }
}

}  // namespace
}  // namespace utralab
