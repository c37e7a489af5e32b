// Four antennas on cables, at chain phases that cancel both Release 99 pairs.
#include <gtest/gtest.h>

#include "common/dsp/kernels.h"
#include "tests/tools/linksim/links.h"

namespace utralab {
namespace {

const Assignments kCancellingCables{"seed=209", "channel.model=static"};

TEST(CabledCell, ComesUpForAnyUeOnlyBecauseThePairsTurn) {
  for (const std::string more :
       {"txdiv.scheme=mode1-4", "txdiv.scheme=mode1", "service=dch", "cell.pair_phasing=false"}) {
    const auto link = link_with(kCancellingCables + more);
    link->run(samples_in(0.4));
    EXPECT_EQ(link->ue().latest().delivered_bits > 0, more != "cell.pair_phasing=false") << more;
  }
}

TEST(CabledCell, TurnsAwayFromANullThatTheChainsDriftInto) {
  const auto link = link_with({"channel.model=static", "channel.calibrated=true"});
  link->tap_downlink([](SampleTime first, Signals samples) {
    const double turned = std::min(static_cast<double>(first) / kSampleRateHz / 2, 1.0);
    for (const int antenna : {1, 3}) rotate(samples[antenna], kPi * turned, 0, samples[antenna]);
  });
  link->run(samples_in(2.2));
  const LinkStatus before = link->nodeb().latest();
  link->run(samples_in(0.3));
  const LinkStatus after = link->nodeb().latest();
  EXPECT_EQ(link->ue().latest().sync_losses, 0);
  EXPECT_EQ(after.missing_acks, before.missing_acks);
  EXPECT_GT(after.acks - before.acks, 120);
}

TEST(CabledCell, AFadingLinkIsLeftAlone) {
  std::array<std::int64_t, 2> bits{};
  for (const bool turns : {false, true}) {
    const auto link = link_with({turns ? "cell.pair_phasing=true" : "cell.pair_phasing=false"});
    link->run(samples_in(1.2));
    bits[turns ? 1 : 0] = link->ue().latest().delivered_bits;
  }
  EXPECT_EQ(bits[0], bits[1]);
}

}  // namespace
}  // namespace utralab
