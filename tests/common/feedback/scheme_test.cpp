#include "common/feedback/scheme.h"

#include <gtest/gtest.h>

#include <limits>
#include <numeric>

#include "common/base/error.h"
#include "common/base/random.h"
#include "common/feedback/builtin_schemes.h"
#include "common/feedback/refinement.h"
#include "common/feedback/registry.h"
#include "common/feedback/weight_algebra.h"
#include "tests/common/feedback/feedback_loop.h"
#include "tests/support/reference_data.h"

namespace utralab {
namespace {

using namespace feedback_loop;

struct Variant {
  std::string_view name;
  DiversityConfig config;
};

/// Each closed-loop scheme in each of its formats.
std::vector<Variant> closed_loop_variants() {
  std::vector<Variant> variants;
  for (const Scheme& scheme : builtin_schemes()) {
    if (scheme.is_closed_loop()) variants.push_back({scheme.name, {}});
  }
  for (const int format : {1, 2}) variants.push_back({"subarray", {.subarray_format = format}});
  for (const std::string_view name : {"eigen-select", "eigen-combine"}) {
    variants.push_back({name, {.eigen_slow_bits = 1}});
    variants.push_back({name, {.eigenbeams = 4}});
    variants.push_back({name, {.eigenbeams = 4, .eigen_slow_bits = 1}});
  }
  return variants;
}

/// Independent flat Rayleigh fading, frozen for a whole word, with no feedback errors.
double mean_gain_db(std::string_view name, int word_slots, const DiversityConfig& config = {}) {
  constexpr int kDraws = 100000;
  const int antennas = scheme_named(name).antennas;
  Random random(6);
  double sum = 0;
  for (int draw = 0; draw < kDraws; ++draw) {
    const Weights channel = rayleigh_channel(random, antennas);
    sum += received_power(channel, Loop(name, config).run(word_slots, gram_of(channel)));
  }
  testing::Test::RecordProperty(std::string(name), std::to_string(db_from_power(sum / kDraws)));
  return db_from_power(sum / kDraws);
}

TEST(Schemes, HaveTheirReferenceMeanGains) {
  EXPECT_NEAR(mean_gain_db("mode1", 2), 2.32, 0.05);
  EXPECT_NEAR(mean_gain_db("mode2", 4), 2.81, 0.05);
  EXPECT_NEAR(mean_gain_db("mode1-4", 6), 4.79, 0.05);
  EXPECT_NEAR(mean_gain_db("mode1-2x2", 6), 4.79, 0.05);
  EXPECT_NEAR(mean_gain_db("mode2-4", 6), 4.89, 0.05);
  EXPECT_NEAR(mean_gain_db("basis-4c2", 5), 4.62, 0.05);
  EXPECT_NEAR(mean_gain_db("basis-4c3", 6), 5.03, 0.05);
  EXPECT_NEAR(mean_gain_db("eigen-select", 2, {.eigenbeams = 4}), 3.19, 0.05);
}

// Equations 3, 6 and 7 of TS 25.214 7.2, with the phases of its table 9.
TEST(Schemes, Mode1AveragesThePhasesAsTheStandardSays) {
  REQUIRE_REFERENCE_DATA();
  std::array<std::array<Complex, 2>, 2> phasors;
  for (const TableRow& row : reference_table("closed_loop_mode1")) {
    phasors[row.integer("slot_mod_2")][row.integer("fsm")] =
        Complex(std::polar(1.0, row.real("phase_deg") * kPi / 180));
  }
  const auto decoder = scheme_named("mode1").make_decoder({});
  EXPECT_LT(std::abs(decoder->weights()[1] - Complex(0.5, 0.5)), 1e-6F);
  Random random(7);
  std::vector<Complex> received;
  for (Slot slot; slot.index < 60; ++slot) {
    const Bit bit = random.next() & 1;
    received.push_back(phasors[slot.in_frame() % 2][bit]);
    decoder->receive(slot, bit);
    const Complex earlier =
        slot.index == 0 ? Complex(0, 1) : received[slot.index - (slot.in_frame() == 0 ? 2 : 1)];
    EXPECT_LT(std::abs(decoder->weights()[1] - (received.back() + earlier) / 2.0F), 1e-6F)
        << slot.index;
    EXPECT_FLOAT_EQ(decoder->weights()[0].real(), kHalfPowerAmplitude);
  }
}

TEST(Schemes, TellHowLongABitSteers) {
  const auto word_slots = [](std::string_view name, const DiversityConfig& config = {}) {
    return scheme_named(name).word_slots(config);
  };
  EXPECT_EQ(word_slots("mode1"), 2);
  EXPECT_EQ(word_slots("mode2"), 4);
  EXPECT_EQ(word_slots("mode1-4"), 6);
  EXPECT_EQ(word_slots("basis-4c2"), 5);
  EXPECT_EQ(word_slots("subarray"), 2.5);
  EXPECT_EQ(word_slots("eigen-select"), 1.25);
  EXPECT_EQ(word_slots("eigen-combine", {.eigenbeams = 4}), 5);
}

TEST(Schemes, KeepUnitPowerAndCanBeCopied) {
  Random random(8);
  for (const Scheme& scheme : schemes()) {
    const auto decoder = scheme.make_decoder({});
    const auto copy = scheme.make_decoder({});
    for (Slot slot; slot.index < 2000; ++slot) {
      decoder->receive(slot, random.next() & 1);
      copy->copy_from(*decoder);
      float power = 0;
      for (const Complex weight : copy->weights()) power += power_of(weight);
      ASSERT_NEAR(power, 1, 1e-4) << scheme.name;
      ASSERT_EQ(copy->weights(), decoder->weights()) << scheme.name;
    }
  }
}

TEST(Schemes, BeatOneAntennaAtWalkingSpeedThroughErrorsAndTheSfnWrap) {
  const auto channels = fading({{{1}, {0, 1}, {0, 0, 1}, {0, 0, 0, 1}}}, 3, 15000);
  for (const auto& [name, config] : closed_loop_variants()) {
    const auto powers = powers_through(channels, Loop(name, config, Slot{kSfnPeriodSlots - 4007}));
    EXPECT_GT(db_from_power(std::reduce(powers.begin(), powers.end(), 0.0) /
                            static_cast<double>(powers.size())),
              1)
        << name;
  }
}

TEST(Schemes, NeedOnlyTheSfnToAgree) {
  for (const auto& [name, config] : closed_loop_variants()) {
    const Slot first{kSfnPeriodSlots - 4000};
    Loop loop(name, config, first);
    Loop other(name, config, first);
    Random random(9);
    for (int n = 0; n < 8000; ++n) {
      const WeightMatrix gram = gram_of(rayleigh_channel(random));
      const Slot slot = first + n;
      other.decoder->receive(slot + kSfnPeriodSlots,
                             other.encoder->next_bit(slot - kSfnPeriodSlots, gram));
      ASSERT_EQ(loop.run(1, gram), other.decoder->weights()) << name << " " << n;
    }
  }
}

TEST(Schemes, RecoverFromMissingBitsAndUselessEstimates) {
  Random random(10);
  const Weights channel = rayleigh_channel(random);
  const WeightMatrix not_finite = gram_of({std::numeric_limits<float>::quiet_NaN(), 1});
  for (const auto& [name, config] : closed_loop_variants()) {
    Loop troubled(name, config);
    for (const WeightMatrix& gram : {WeightMatrix{}, not_finite}) {
      EXPECT_NEAR(norm_of(troubled.run(3500, gram)), 1, 1e-4) << name;
    }
    for (int gap = 0; gap < 100; ++gap) {
      troubled.slot = troubled.slot + random.below(20);
      troubled.run(random.below(20), gram_of(channel));
    }
    // Both end on a frame boundary, after five of the longest words.
    const int slots = 9000 - troubled.slot.in_frame();
    EXPECT_NEAR(received_power(channel, troubled.run(slots, gram_of(channel))) /
                    received_power(channel, Loop(name, config).run(9000, gram_of(channel))),
                1, 0.1)
        << name;
  }
}

TEST(Schemes, RefuseFormatsThatDoNotExist) {
  EXPECT_THROW(Loop("subarray", {.subarray_format = 4}), InputError);
  EXPECT_THROW(Loop("eigen-select", {.eigenbeams = 3}), InputError);
  EXPECT_THROW(Loop("eigen-combine", {.eigen_slow_bits = 0}), InputError);
}

// One feedback bit picks the better of two antennas.
struct AntennaSwitch {
  static MessageBit bit_in(Slot /*slot*/) { return {.place = 0, .end = 1}; }
  static Weights weights(const FeedbackRegister& message) {
    return message[0] == 0 ? Weights{1, 0} : Weights{0, 1};
  }
};

TEST(Schemes, OneCanBeAddedAtRunTime) {
  const Scheme* const earlier = &scheme_named("mode1");
  const std::string name = "switch-" + std::to_string(schemes().size());
  register_scheme(refining_scheme<AntennaSwitch>(std::string(name), 2));
  EXPECT_EQ(&scheme_named("mode1"), earlier);
  EXPECT_NEAR(mean_gain_db(name, 1), db_from_power(1.5), 0.05);  // The larger of two exponentials.

  for (const std::string_view bad : {"mode1", "", "Two words"}) {
    EXPECT_THROW(register_scheme(refining_scheme<AntennaSwitch>(bad, 2)), InputError);
  }
  EXPECT_THROW(register_scheme(refining_scheme<AntennaSwitch>("three", 3)), InputError);
  EXPECT_THROW(register_scheme({.name = "empty"}), InputError);
}

TEST(Schemes, AnUnknownNameIsRefused) { EXPECT_THROW(scheme_named("mode9"), InputError); }

}  // namespace
}  // namespace utralab
