// Changes of the scheme, the feedback delay and the feedback errors, while both cores run.
#include <gtest/gtest.h>

#include "common/runtime/core_snapshot.h"
#include "tests/tools/linksim/changing_link.h"

namespace utralab {
namespace {

const Assignments kStill{"channel.model=flat", "channel.speed_kmh=0.5", "channel.geometry_db=10"};

/// The share of the last 200 FBI bits that the Node B obeyed wrongly.
double misread_share(OfflineLink& link) {
  constexpr int kSlots = 200;
  CoreSnapshot nodeb;
  CoreSnapshot ue;
  link.nodeb_core().describe(nodeb);
  link.ue_core().describe(ue);
  int misread = 0;
  for (int age = 10; age < 10 + kSlots; ++age) {
    misread += nodeb.loops[0].bits.find(*nodeb.now - age).value() !=
               ue.loops[0].bits.find(*nodeb.now - age).value();
  }
  return static_cast<double>(misread) / kSlots;
}

TEST(LiveChange, BothEndsHoldTheSameWeightsFromTheNamedFrameOn) {
  ChangingLink changing(kStill + "txdiv.scheme=single" + "channel.geometry_db=25" +
                        "uplink.target_sir_db=20" + "ue.verification=off");
  OfflineLink& link = changing.link();
  link.run(samples_in(0.2));
  int delay_slots = 2;
  for (const Scheme& scheme : schemes()) {
    delay_slots = delay_slots % 5 + 2;
    const int sfn = changing.prepare({"txdiv.scheme=" + std::string(scheme.name),
                                      "txdiv.delay_slots=" + std::to_string(delay_slots)});
    changing.schedule();
    // Without verification, the UE has the right weights only if it drops the same bits.
    CoreSnapshot ue;
    for (int slots = 0; slots < (ChangingLink::kNoticeFrames + 2) * kSlotsPerFrame; ++slots) {
      link.run(kSlotSamples);
      link.ue_core().describe(ue);
      if (!changing.is_done()) continue;
      const auto applied = changing.nodeb().steering_from(ue.downlink.slot);
      EXPECT_EQ(link.ue().latest().weights, applied.value().weights) << scheme.name;
    }
    EXPECT_EQ(changing.applied_sfns(), (std::array{sfn, sfn})) << scheme.name;
    EXPECT_EQ(link.nodeb().latest().weight_count, scheme.antennas);
  }
  EXPECT_EQ(link.ue().latest().sync_losses + link.nodeb().latest().sync_losses, 0);
  EXPECT_EQ(link.ue().latest().payload_errors, 0);
}

TEST(LiveChange, NoBlockIsLostBetweenWeightsAndSttdOrOneAntenna) {
  ChangingLink changing({"channel.model=static", "channel.geometry_db=25",
                         "hsdsch.fixed=hset6-qpsk", "cell.antennas=2"});
  OfflineLink& link = changing.link();
  link.run(samples_in(0.25));
  const LinkStatus before = link.nodeb().latest();
  for (const char* scheme : {"sttd", "single", "mode1", "single", "sttd", "mode2"}) {
    changing.change({std::string("txdiv.scheme=") + scheme});
  }
  const LinkStatus after = link.nodeb().latest();
  EXPECT_GT(after.acks - before.acks, 100);
  EXPECT_EQ(after.nacks, before.nacks);
  EXPECT_EQ(after.missing_acks, before.missing_acks);
}

TEST(LiveChange, AUeThatBeganWithTwoPortsGetsTheGoodputOfFour) {
  const auto goodput_mbps = [](const std::string& first, const std::string& then) {
    ChangingLink changing(kStill + ("txdiv.scheme=" + first));
    changing.link().run(samples_in(0.2));
    changing.change({"txdiv.scheme=" + then});
    const LinkStatus before = changing.link().ue().latest();
    changing.link().run(samples_in(0.3));
    return figures_between(before, changing.link().ue().latest()).goodput_mbps;
  };
  const double four = goodput_mbps("mode1-4", "mode1-4");
  EXPECT_NEAR(goodput_mbps("sttd", "mode1-4"), four, 0.1 * four);
  EXPECT_LT(goodput_mbps("mode1-4", "sttd"), 0.8 * four);
}

TEST(LiveChange, FeedbackErrorsChangeWithoutARestart) {
  ChangingLink changing(kStill);
  changing.link().run(samples_in(0.35));
  EXPECT_LT(misread_share(changing.link()), 0.02);
  changing.change({"txdiv.feedback_error_rate=0.3"}, false);
  changing.link().run(samples_in(0.15));
  EXPECT_NEAR(misread_share(changing.link()), 0.3, 0.1);
}

TEST(LiveChange, TheDchRidesThrough) {
  ChangingLink changing(kStill + "service=dch" + "txdiv.scheme=mode1" + "txdiv.prediction=true");
  changing.link().run(samples_in(0.25));
  for (const char* scheme : {"mode2-4", "sttd", "eigen-select"}) {
    changing.change({std::string("txdiv.scheme=") + scheme});
  }
  const LinkStatus& ue = changing.link().ue().latest();
  EXPECT_EQ(ue.sync_losses + ue.payload_errors + changing.link().nodeb().latest().sync_losses, 0);
  EXPECT_GT(ue.first_transmissions, 10);
}

TEST(LiveChange, AUeWithoutALinkDoesNotWait) {
  ChangingLink changing(kStill + "txdiv.scheme=single");
  const int sfn = changing.change({"txdiv.scheme=mode1-4"});
  EXPECT_EQ(changing.applied_sfns(), (std::array{sfn, -1}));
  changing.link().run(samples_in(0.2));
  EXPECT_GT(changing.link().ue().figures().goodput_mbps, 1);
}

TEST(LiveChange, AnSfnThatHasPassedMeansTheNextFrame) {
  LinkChange change{LinkConfig{}};
  const Slot now{(2 * kSfnPeriodFrames - 2) * kSlotsPerFrame + 7};
  change.sfn = 3;
  EXPECT_EQ(change.first_slot_after(now) - now, 8 + 4 * kSlotsPerFrame);
  change.sfn = now.sfn();
  EXPECT_EQ(change.first_slot_after(now) - now, 8);
}

}  // namespace
}  // namespace utralab
