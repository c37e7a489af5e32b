// A UE whose coding worker does not keep up.
#include <gtest/gtest.h>

#include <thread>

#include "nodeb/nodeb_core.h"
#include "tools/channel/propagation.h"
#include "ue/mac/load_limit.h"
#include "ue/ue_core.h"

namespace utralab {
namespace {

TEST(LoadLimit, SettlesUnderWhatTheWorkerCanDoAndRecovers) {
  LoadLimit limit;
  int late = 0;
  int cqi = 0;
  for (int subframe = 0; subframe < 2000; ++subframe) {
    cqi = limit.limit(28);
    if (cqi > 20) limit.note_late_block();
    late += subframe > 100 && cqi > 20 ? 1 : 0;
    if (subframe > 100) {
      ASSERT_GE(cqi, 18);
    }
  }
  EXPECT_LT(late, 100);
  for (int subframe = 0; subframe < 250; ++subframe) cqi = limit.limit(28);
  EXPECT_EQ(cqi, 28);
}

// The worst overload is a worker that never runs again. Nothing here depends on the host's speed:
// before that, the test waits for the link for as long as it takes.
TEST(Overload, TheUeKeepsSyncAnswersNackAndLowersItsCqi) {
  const LinkConfig config;
  NodeBCore nodeb(config, CodingMode::in_line);
  UeCore ue(config, CodingMode::drop_late);
  Propagation downlink({}, Direction::downlink, 4, 1, config.downlink_hz);
  Propagation uplink({}, Direction::uplink, 1, 2, config.uplink_hz);
  SignalBuffer block(4, kBlockSamples);
  const auto serve = [&](Core& core, Propagation& incoming, Propagation& outgoing) {
    if (incoming.available() >= kBlockSamples) {
      incoming.pull(block.view().select(0, core.rx_antennas()));
      core.receive(block.view().select(0, core.rx_antennas()));
    }
    core.transmit(block.view().select(0, core.tx_antennas()));
    outgoing.push(block.view().select(0, core.tx_antennas()));
  };
  const auto run_blocks = [&](int blocks) {
    for (int n = 0; n < blocks; ++n) {
      serve(nodeb, uplink, downlink);
      serve(ue, downlink, uplink);
    }
  };
  {
    const std::jthread worker([&] { ue.serve_coding(); });
    for (int tries = 0; tries < 1000 && ue.status().acks == 0; ++tries) run_blocks(75);
    ue.stop_coding();
  }
  ASSERT_GT(ue.status().acks, 0);
  run_blocks(15 * 150);
  const LinkStatus before = ue.status();
  run_blocks(15 * 50);
  const LinkStatus after = ue.status();
  EXPECT_EQ(after.state, LinkState::up);
  EXPECT_EQ(after.sync_losses + nodeb.status().sync_losses, 0);
  EXPECT_EQ(after.acks, before.acks);
  EXPECT_GT(after.nacks, before.nacks + 40);
  EXPECT_EQ(after.late_coding_jobs - before.late_coding_jobs, after.nacks - before.nacks);
  EXPECT_LE(after.cqi_sum - before.cqi_sum, 2 * (after.cqi_reports - before.cqi_reports));
}

}  // namespace
}  // namespace utralab
