#include "common/phy/transport/hsdpcch_schedule.h"

#include <gtest/gtest.h>

#include <cmath>
#include <string>

namespace utralab {
namespace {

// The first subframe of CFN 255, at m = 121. There the count of TS 25.214 6A.1.2.2 is 5 * 255 + 5,
// a multiple of every feedback cycle. It runs on to 1284, and then it is 5.
constexpr Subframe kCountOf1280{1275};

/// A letter for each subframe's CQI field: capitals for new reports, and a dot for silence.
std::string cqi_fields(const HsdpcchConfig& config, bool mimo, Subframe first, int count) {
  std::string text;
  for (int n = 0; n < count; ++n) {
    const std::optional<CqiOccasion> occasion = cqi_occasion(config, mimo, first + n);
    const char* letters = !occasion ? "..." : occasion->repetition == 0 ? "CAB" : "cab";
    text += letters[occasion ? static_cast<int>(occasion->type) : 0];
  }
  return text;
}

TEST(CqiSchedule, MatchesTheProposalsTwoExamples) {
  const Subframe count_of_12 = kCountOf1280 + 12;
  EXPECT_EQ(cqi_fields({.type_a_reports = 3, .pattern_reports = 4}, true, count_of_12, 12),
            "AAABAAABAAAB");
  const HsdpcchConfig second{.feedback_cycle_subframes = 4,
                             .cqi_repetitions = 2,
                             .type_a_reports = 2,
                             .pattern_reports = 3};
  EXPECT_EQ(cqi_fields(second, true, count_of_12, 24), "Aa..Aa..Bb..Aa..Aa..Bb..");
}

TEST(CqiSchedule, FollowsTheCfn) {
  EXPECT_EQ(cqi_fields({.feedback_cycle_subframes = 5, .cqi_repetitions = 3}, false, {0}, 10),
            "Ccc..Ccc..");
  EXPECT_EQ(cqi_fields({.feedback_cycle_subframes = 80}, false, kCountOf1280 - 1, 3), ".C.");
  // 3 does not divide 1280, so the pattern slips where the CFN wraps.
  EXPECT_EQ(cqi_fields({.type_a_reports = 2, .pattern_reports = 3}, true, kCountOf1280 - 2, 8),
            "AABAABAB");
}

TEST(CqiSchedule, IsTheClausesFormulaThroughTwoTurnsOfTheCfn) {
  for (const int cycle : {1, 2, 4, 5, 8, 10, 16, 20, 32, 40, 80}) {
    for (const int reports : {1, 2, 3, 4, 5, 10}) {
      const int of_type_a = std::max(reports - 1, 1);
      std::string expected;
      for (int frame = 0; frame < 2 * 256 + 2; ++frame) {
        for (const int m : {121, 151, 181, 211, 241}) {
          const int count = 5 * (frame % 256) + static_cast<int>(std::ceil(m * 256.0 / 7680));
          expected += count % cycle != 0 ? '.' : count / cycle % reports < of_type_a ? 'A' : 'B';
        }
      }
      const HsdpcchConfig config{.feedback_cycle_subframes = cycle,
                                 .type_a_reports = of_type_a,
                                 .pattern_reports = reports};
      EXPECT_EQ(cqi_fields(config, true, {0}, static_cast<int>(expected.size())), expected);
    }
  }
}

/// The ACK fields of a UE that hears an HS-SCCH at each x. PRE is < and POST is >.
std::string ack_fields(const HsdpcchConfig& config, const std::string& hsscch, int inter_tti = 1) {
  PeriodLog<Subframe, HsscchMessage> heard;
  for (int n = 0; n < std::ssize(hsscch); ++n) {
    if (hsscch[n] == 'x') heard.record({n}, {});
  }
  std::string text;
  for (int n = 0; n < std::ssize(hsscch); ++n) {
    const std::optional<AckOccasion> occasion = ack_occasion(config, inter_tti, heard, {n});
    const char* letters = !occasion ? "..." : occasion->repetition == 0 ? "A<>" : "a??";
    text += letters[occasion ? static_cast<int>(occasion->kind) : 0];
  }
  return text;
}

TEST(AckSchedule, FollowsTheClause) {
  EXPECT_EQ(ack_fields({}, "..xx.x.."), "..AA.A..");
  EXPECT_EQ(ack_fields({.ack_repetitions = 3}, ".x..x....."), ".AaaAaa...");
  EXPECT_EQ(ack_fields({.preamble = true}, "..xx.x....x.."), ".<AA<A>..<A>.");
  EXPECT_EQ(ack_fields({.preamble = true}, "..x..x..", 3), ".<A.<A..");
  EXPECT_EQ(ack_fields({.ack_repetitions = 2, .preamble = true}, "...x.x......"), ".<<AaAa>>...");
  EXPECT_EQ(ack_fields({.ack_repetitions = 4, .preamble = true}, "..x........."), "<<Aaaa..>>..");
}

}  // namespace
}  // namespace utralab
