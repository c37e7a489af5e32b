// TS 25.101 9.3.3.1: the CQI of a UE in closed loop mode 1, in white noise.
#include <gtest/gtest.h>

#include <algorithm>

#include "tests/support/reference_data.h"
#include "tests/tools/linksim/links.h"

namespace utralab {
namespace {

TEST(CqiReporting, InClosedLoopIsSteadyAndBracketsATenthOfBlocksLost) {
  REQUIRE_REFERENCE_DATA();
  for (const auto& row : reference_table("cqi_reporting_closed_loop_awgn")) {
    const auto link_for = [&](int cqi) {
      return link_with({"cell.antennas=2", "channel.model=static", "ue.category=10",
                        "hsdsch.fixed=cqi-" + std::to_string(cqi),
                        "channel.geometry_db=" + row.text("ior_ioc_db"),
                        "hsdsch.ec_ior_db=" + row.text("hs_pdsch_ec_ior_db"),
                        "hsscch.ec_ior_db=" + row.text("hs_scch_ec_ior_db"),
                        "dpch.ec_ior_db=" + row.text("dpch_ec_ior_db"),
                        "txdiv.delay_slots=" + row.text("delay_slots")});
    };
    const auto bler_of = [&](int cqi) {
      const auto link = link_for(cqi);
      link->run(samples_in(1.5));
      return link->ue().figures().first_tx_bler.value_or(1);
    };

    const auto link = link_for(16);
    link->run(samples_in(0.2));
    std::vector<std::int64_t> reports;
    for (LinkStatus before = link->ue().latest(); reports.size() < 500; link->run(kSlotSamples)) {
      const LinkStatus now = link->ue().latest();
      if (now.cqi_reports > before.cqi_reports) reports.push_back(now.cqi_sum - before.cqi_sum);
      before = now;
    }
    std::ranges::sort(reports);
    const auto median = static_cast<int>(reports[reports.size() / 2]);
    const auto near = std::ranges::count_if(
        reports, [&](auto cqi) { return std::abs(cqi - median) <= row.integer("cqi_window"); });
    EXPECT_GT(static_cast<double>(near) / 500, row.real("min_share_in_window"));

    const double limit = row.real("bler_limit");
    const double at_median = bler_of(median);
    const int other =
        at_median <= limit ? median + row.integer("step_up") : median - row.integer("step_down");
    const double at_other = bler_of(other);
    EXPECT_NE(at_median <= limit, at_other <= limit);
    std::printf("Ior/Ioc %s dB: median CQI %d, %d of 500 near it, BLER %.3f; CQI %d has %.3f\n",
                row.text("ior_ioc_db").c_str(), median, static_cast<int>(near), at_median, other,
                at_other);
  }
}

}  // namespace
}  // namespace utralab
