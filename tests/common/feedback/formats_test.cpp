// What each bit means, and in which slot it goes.
#include <gtest/gtest.h>

#include <algorithm>
#include <set>

#include "tests/common/feedback/feedback_loop.h"
#include "tests/support/reference_data.h"

namespace utralab {
namespace {

using namespace feedback_loop;

Weights weights_after(std::string_view name, const std::vector<int>& bits,
                      const DiversityConfig& config = {}) {
  const auto decoder = scheme_named(name).make_decoder(config);
  Slot slot;
  for (const int bit : bits) {
    decoder->receive(slot, static_cast<Bit>(bit));
    ++slot;
  }
  return decoder->weights();
}

Complex at_degrees(double degrees, double amplitude = 1) {
  return Complex(std::polar(amplitude, degrees * kPi / 180));
}

void expect_weights(const Weights& found, const Weights& expected) {
  for (int a = 0; a < 4; ++a) EXPECT_LT(std::abs(found[a] - expected[a]), 1e-5F) << "antenna " << a;
}

TEST(Mode2, MessagesFollowTheTables) {
  REQUIRE_REFERENCE_DATA();
  for (const TableRow& phase : reference_table("unverified/closed_loop_mode2_phase")) {
    for (const TableRow& power : reference_table("unverified/closed_loop_mode2_power")) {
      expect_weights(
          weights_after("mode2", {phase.integer("fsm_ph_msb"), phase.integer("fsm_ph_mid"),
                                  phase.integer("fsm_ph_lsb"), power.integer("fsm_po")}),
          {at_degrees(0, std::sqrt(power.real("power_ant1"))),
           at_degrees(phase.real("phase_deg"), std::sqrt(power.real("power_ant2")))});
    }
  }
}

TEST(Mode2, StartsWithEqualPowersAndCoarsePhases) {
  const std::vector<std::pair<std::vector<int>, double>> starts{
      {{}, 180}, {{0}, 180}, {{1}, 0}, {{0, 0}, 180}, {{0, 1}, -90}, {{1, 1}, 0}, {{1, 0}, 90}};
  for (const auto& [bits, degrees] : starts) {
    expect_weights(weights_after("mode2", bits),
                   {kHalfPowerAmplitude, at_degrees(degrees, kHalfPowerAmplitude)});
  }
}

TEST(Mode2, TheFramesLastMessageKeepsThePower) {
  Loop loop("mode2");
  loop.run(12, gram_of({1, 0.1F}));
  const WeightMatrix changed = gram_of({0.1F, at_degrees(45)});
  const float strong = std::sqrt(0.8F);
  const float weak = std::sqrt(0.2F);
  expect_weights(loop.run(3, changed), {strong, at_degrees(-45, weak)});
  expect_weights(loop.run(3, changed), {strong, at_degrees(-45, weak)});
  expect_weights(loop.run(1, changed), {weak, at_degrees(-45, strong)});
}

TEST(Mode2, LaterBitsRefineWhatWasSent) {
  Loop loop("mode2");
  loop.run(1, gram_of({1, at_degrees(-45)}));
  // The first bit has ruled out 180 degrees, to which 135 is the nearest that is left.
  EXPECT_NEAR(std::arg(loop.run(3, gram_of({1, -1}))[1]), 0.75 * kPi, 1e-5);
}

TEST(Mode2For4, MessagesFollowTable7) {
  expect_weights(weights_after("mode2-4", {0, 0, 0, 1, 1, 1}),
                 {0.5F, at_degrees(180, 0.5), at_degrees(-90, 0.5), at_degrees(90, 0.5)});
  expect_weights(weights_after("mode2-4", {1, 0, 1, 0, 1, 0}), {0.5F, 0.5F, 0.5F, 0.5F});
}

std::set<int> antennas_in(const Weights& weights) {
  std::set<int> used;
  for (int a = 0; a < 4; ++a) {
    if (weights[a] != Complex()) used.insert(a);
  }
  return used;
}

/// For each slot of the first `slots`, what a lone 1 there does to the weights: it changes the
/// antennas in use (S), or else the lowest antenna whose weight changes is given.
std::string roles_of_slots(std::string_view name, int slots, const DiversityConfig& config = {}) {
  std::string roles;
  for (std::vector<int> zeros(2 * kSlotsPerFrame); std::ssize(roles) < slots;) {
    zeros.push_back(0);
    std::vector<int> one = zeros;
    one.back() = 1;
    const Weights without = weights_after(name, zeros, config);
    const Weights with = weights_after(name, one, config);
    const auto first = std::ranges::mismatch(with, without).in1 - with.begin();
    roles += antennas_in(with) != antennas_in(without) ? 'S' : "1234-"[first];
  }
  return roles;
}

TEST(FrameFormats, AreThoseOfThePaper) {
  EXPECT_EQ(roles_of_slots("basis-4c2", 16), "SSS33SSS33SSS33S");
  EXPECT_EQ(roles_of_slots("basis-4c3", 16), "SS2233SS2233SS2S");
  EXPECT_EQ(roles_of_slots("mode2-4", 18), "223344223344223344");
  EXPECT_EQ(roles_of_slots("subarray", 30), "333323333233332333343333433334");
  EXPECT_EQ(roles_of_slots("subarray", 15, {.subarray_format = 1}), "333333333333333");
  EXPECT_EQ(roles_of_slots("subarray", 15, {.subarray_format = 2}), "444333222444333");
  EXPECT_EQ(roles_of_slots("eigen-select", 15), "SSSS-SSSS-SSSS-");
  EXPECT_EQ(roles_of_slots("eigen-select", 15, {.eigen_slow_bits = 1}), "SSSSSSSSSSSSSS-");
  EXPECT_EQ(roles_of_slots("eigen-combine", 16, {.eigenbeams = 4, .eigen_slow_bits = 1}),
            "22342234223422-2");
}

TEST(Subarray, Format1IsMode1OnTheRelease99Pairs) {
  Loop subarray("subarray", {.subarray_format = 1});
  Loop mode1("mode1");
  Random random(1);
  for (int slot = 0; slot < 100; ++slot) {
    const Weights channel = rayleigh_channel(random);
    expect_weights(ports_from_antennas(subarray.run(1, gram_of(channel))),
                   mode1.run(1, gram_of(ports_from_antennas(channel))));
  }
}

TEST(Subarray, SteersEachBeamWhileTheSubarraysFadeApart) {
  Loop loop("subarray");
  Random random(2);
  Weights weights{};
  for (int slot = 0; slot < 2 * kSlotsPerFrame; ++slot) {
    const Weights gains = rayleigh_channel(random, 2);
    weights = loop.run(
        1, gram_of({gains[0], gains[0] * at_degrees(130), gains[1], gains[1] * at_degrees(-80)}));
  }
  expect_weights({weights[1] / weights[0], weights[3] / weights[2]},
                 {at_degrees(-135), at_degrees(90)});
}

TEST(Subarray, Format2SteersTheWholeArray) {
  const Weights wave{1, at_degrees(135), at_degrees(270), at_degrees(45)};
  EXPECT_NEAR(received_power(wave, Loop("subarray", {.subarray_format = 2}).run(18, gram_of(wave))),
              4, 1e-4);
}

}  // namespace
}  // namespace utralab
