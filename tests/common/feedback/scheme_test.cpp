#include "common/feedback/scheme.h"

#include <gtest/gtest.h>

#include "common/base/error.h"
#include "common/base/random.h"
#include "tests/support/reference_data.h"

namespace utralab {
namespace {

/// Independent flat Rayleigh fading, frozen for a whole word, with no feedback errors.
double mean_gain_db(std::string_view name, int word_slots) {
  constexpr int kDraws = 100000;
  const Scheme& scheme = scheme_named(name);
  const auto encoder = scheme.make_encoder({});
  const auto decoder = scheme.make_decoder({});
  Random random(6);
  double sum = 0;
  for (int draw = 0; draw < kDraws; ++draw) {
    Weights channel{};
    for (int a = 0; a < scheme.antennas; ++a) channel[a] = random.complex_normal();
    WeightMatrix gram{};
    for (int a = 0; a < 4; ++a) {
      for (int b = 0; b < 4; ++b) gram[a][b] = std::conj(channel[a]) * channel[b];
    }
    for (Slot slot; slot.index < word_slots; ++slot)
      decoder->receive(slot, encoder->next_bit(slot, gram));
    Complex received;
    for (int a = 0; a < 4; ++a) received += channel[a] * decoder->weights()[a];
    sum += power_of(received);
  }
  return db_from_power(sum / kDraws);
}

TEST(Schemes, HaveTheirReferenceMeanGains) {
  EXPECT_NEAR(mean_gain_db("mode1", 2), 2.32, 0.05);
  EXPECT_NEAR(mean_gain_db("mode1-4", 6), 4.79, 0.05);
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

TEST(Schemes, AnUnknownNameIsRefused) { EXPECT_THROW(scheme_named("mode9"), InputError); }

}  // namespace
}  // namespace utralab
