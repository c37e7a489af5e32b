// The canceller in the whole link, with the standard HS-DSCH.
#include <gtest/gtest.h>

#include "tests/tools/linksim/links.h"

namespace utralab {
namespace {

double two_path_goodput_mbps(const std::string& receiver, int stages) {
  const auto link = link_with({"channel.model=case1", "channel.geometry_db=20", "cell.antennas=1",
                               "ue.antennas=2", "ue.receiver=" + receiver,
                               "ue.mpic_stages=" + std::to_string(stages)});
  link->run(samples_in(0.4));
  EXPECT_EQ(link->ue().latest().state, LinkState::up);
  EXPECT_EQ(link->ue().latest().payload_errors, 0);
  return link->ue().figures().goodput_mbps;
}

TEST(Mpic, RaisesTheGoodputOfTheStandardLink) {
  const double one_stage = two_path_goodput_mbps("mpic", 1);
  EXPECT_GT(one_stage, 1.3 * two_path_goodput_mbps("rake", 1));
  EXPECT_GT(two_path_goodput_mbps("mpic", 4), one_stage);
}

}  // namespace
}  // namespace utralab
