// The HS-DPCCH's power on the air, against TS 25.214 tables 2a and 2c.
#include <gmock/gmock.h>

#include <map>
#include <set>

#include "common/phy/physical/link_timing.h"
#include "common/phy/physical/scrambling_code.h"
#include "tests/support/plain_despreader.h"
#include "tests/tools/linksim/links.h"

namespace utralab {
namespace {

struct UplinkOnAir {
  /// For each word of the ACK field, and for "report": the amplitudes seen, in 15ths of the
  /// DPCCH's.
  std::map<std::string, std::set<int>> fifteenths;
  double peak_power = 0;  ///< Of a symbol, over the UE's maximum.
};

UplinkOnAir uplink_on_air(Assignments assignments) {
  constexpr int kFirstFrame = 20;
  constexpr int kFrames = 12;
  assignments.insert(assignments.begin(), {"sim.ue_ppm=0", "channel.model=static"});
  const auto link = link_with(assignments);
  // A full buffer leaves no gap for PRE or POST, so two HS-SCCHs in a row lose their first slot.
  link->tap_downlink([](SampleTime first, Signals block) {
    const SampleTime slot = first / kSlotSamples % (4 * kSlotsPerFrame);
    if (slot == 30 || slot == 33) block.clear();
  });
  plain::Samples samples;
  link->tap_uplink([&](SampleTime first, Signals block) {
    for (int i = 0; i < block.size; ++i) {
      if (first + i >= kFirstFrame * kFrameSamples)
        samples.emplace_back(block[0][i] / kFullPowerRms);
    }
  });
  link->run((kFirstFrame + kFrames + 1) * kFrameSamples);

  const SignalBuffer scrambling = uplink_scrambling_code(1);
  const auto symbol_at = [&](const plain::Samples& chips, int first, int n, int code_index) {
    const std::vector<int> code = plain::ovsf_code(256, code_index);
    std::complex<double> sum;
    for (int i = 0; i < 256; ++i) {
      const std::complex<double> chip(scrambling[0][(256 * n + i) % kFrameChips]);
      sum += chips[first + 256 * n + i] * std::conj(chip / std::abs(chip)) * (code[i] / 256.0);
    }
    return sum;
  };
  // The frame starts 1024 chips after the downlink's, and after the delays of the filters.
  const plain::Samples chips = plain::chips_of(samples, 2 * kUplinkOffsetChips);
  int start = 0;
  for (int lag = 1; lag < 128; ++lag) {
    if (std::abs(symbol_at(chips, lag, 0, 0)) > std::abs(symbol_at(chips, start, 0, 0)))
      start = lag;
  }

  UplinkOnAir air;
  for (int first = 1; first + 30 < 150 * kFrames; first += 30) {
    const int slot = (first / 10) % kSlotsPerFrame;
    const std::complex<double> zero =
        symbol_at(chips, start, first, 0) * double{bit_level(dpcch::pilot(slot, 1))};
    std::string word;
    std::set<int> levels;
    for (int bit = 0; bit < 30; ++bit) {
      const std::complex<double> dpcch = symbol_at(chips, start, first + bit, 0);
      const std::complex<double> hsdpcch = symbol_at(chips, start, first + bit, 64);
      air.peak_power = std::max(air.peak_power, std::norm(dpcch) + std::norm(hsdpcch));
      const auto level = static_cast<int>(std::lround(15 * std::abs(hsdpcch) / std::abs(dpcch)));
      if (level == 0) continue;
      if (bit < 10) word += (hsdpcch * std::conj(zero)).real() < 0 ? '1' : '0';
      (bit < 10 ? levels : air.fifteenths["report"]).insert(level);
    }
    if (!word.empty()) air.fifteenths[word].merge(levels);
  }
  return air;
}

constexpr const char* kAckWord = "1111111111";
constexpr const char* kAckAckWord = "1010111101";
constexpr const char* kPreWord = "0010010010";
constexpr const char* kPostWord = "0100100100";

const Assignments kMimoWithPreamble{"hsdsch.mimo=dual-stream", "ue.category=20",
                                    "channel.geometry_db=35", "cell.antennas=2",
                                    "hsdpcch.preamble=true"};

TEST(HsdpcchPower, IsTheDpcchsWithoutMimo) {
  const UplinkOnAir air = uplink_on_air({});
  EXPECT_THAT(air.fifteenths, testing::Contains(testing::Key(kAckWord)));
  EXPECT_THAT(air.fifteenths, testing::Each(testing::Pair(testing::_, testing::ElementsAre(15))));
}

TEST(HsdpcchPower, IsAStepHigherForTwoBlocksAndForTypeA) {
  UplinkOnAir air = uplink_on_air(kMimoWithPreamble + "ue.antennas=2");
  for (const char* field : {kAckAckWord, kPreWord, kPostWord, "report"}) {
    EXPECT_THAT(air.fifteenths[field], testing::ElementsAre(19)) << field;
  }
}

TEST(HsdpcchPower, IsNotRaisedForOneBlockOrForTypeB) {
  UplinkOnAir air = uplink_on_air(kMimoWithPreamble + "ue.antennas=1" + "hsdpcch.type_a_ratio=1/2");
  for (const char* field : {kAckWord, kPreWord, kPostWord}) {
    EXPECT_THAT(air.fifteenths[field], testing::ElementsAre(15)) << field;
  }
  EXPECT_THAT(air.fifteenths["report"], testing::ElementsAre(15, 19));
}

TEST(HsdpcchPower, StaysWithinTheUesMaximum) {
  const Assignments flat_out{"uplink.target_sir_db=30", "channel.uplink_snr_db=-10"};
  EXPECT_NEAR(uplink_on_air(flat_out).peak_power, 1, 0.02);
  EXPECT_NEAR(uplink_on_air(flat_out + "hsdsch.mimo=dual-stream" + "ue.category=20").peak_power, 1,
              0.02);
}

}  // namespace
}  // namespace utralab
