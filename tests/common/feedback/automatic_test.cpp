// txdiv.scheme=auto: what it chooses, and how its choice survives the uplink.
#include <gtest/gtest.h>

#include "common/feedback/choice_word.h"
#include "tests/common/feedback/feedback_loop.h"

namespace utralab {
namespace {

using namespace feedback_loop;

constexpr int kChoiceSlots = choice_word::kFrames * kSlotsPerFrame;

/// After three words of independent antennas.
DedicatedCoding coding_chosen(Loop& loop, const Fading& fading) {
  Random random(21);
  loop.encoder->note_fading(fading);
  for (int n = 0; n < 3 * kChoiceSlots; ++n) loop.run(1, gram_of(rayleigh_channel(random)));
  return loop.decoder->coding();
}

DedicatedCoding first_coding_chosen(const Fading& fading, int delay_slots) {
  Loop loop("auto", {.delay_slots = delay_slots});
  return coding_chosen(loop, fading);
}

TEST(Automatic, GivesUpAntennasAsTheFeedbackFallsBehind) {
  EXPECT_EQ(first_coding_chosen({6}, 1), DedicatedCoding::weighted);
  EXPECT_EQ(first_coding_chosen({90}, 1), DedicatedCoding::orthogonal_pilots);
  EXPECT_EQ(first_coding_chosen({90}, 8), DedicatedCoding::sttd);
  EXPECT_EQ(first_coding_chosen({135}, 1), DedicatedCoding::sttd);
  EXPECT_EQ(first_coding_chosen({135, true}, 1), DedicatedCoding::orthogonal_pilots);
}

TEST(Automatic, ComesBackAtALowerDopplerShiftThanItLeft) {
  Loop loop("auto", {.delay_slots = 1});
  double hz = 90;
  while (hz < 500 && coding_chosen(loop, {hz}) != DedicatedCoding::sttd) hz += 5;
  const double left_hz = hz;
  while (hz > 0 && coding_chosen(loop, {hz}) == DedicatedCoding::sttd) hz -= 5;
  EXPECT_GT(hz, 90);
  EXPECT_LT(hz, 0.9 * left_hz);
}

TEST(Automatic, SteersABeamAtAnySpeedWhereTheAntennasAreCorrelated) {
  const Weights direction{1, Complex(0, 1), -1, Complex(0, -1)};
  Loop loop("auto");
  loop.encoder->note_fading({500});
  EXPECT_GT(received_power(direction, loop.run(3000, gram_of(direction))), 3.8);
}

// A Node B that misses the first 40 ms, as it does before it finds the uplink, and misreads 4 %.
TEST(ChoiceWord, IsReadThroughErrorsAndTheSfnWrap) {
  constexpr int kWords = 5000;
  Random random(22);
  choice_word::Reader reader;
  int wrong = 0;
  int last_sent = 0;
  for (int word = 0; word < kWords; ++word) {
    const int sent = static_cast<int>(random.below(choice_word::kChoices));
    for (int n = word == 0 ? 4 * kSlotsPerFrame : 0; n < kChoiceSlots; ++n) {
      const Slot slot{word * kChoiceSlots + n};
      reader.receive(slot, choice_word::bit_of(sent, slot) ^ (random.chance(0.04) ? 1 : 0));
      if (n == kChoiceSlots / 2 && reader.choice() != last_sent) ++wrong;
    }
    last_sent = sent;
  }
  EXPECT_LE(wrong, kWords / 1000);
}

TEST(ChoiceWord, AFewBitsChangeNothing) {
  choice_word::Reader reader;
  for (Slot slot{12 * kSlotsPerFrame}; slot.index <= kChoiceSlots; ++slot) {
    reader.receive(slot, choice_word::bit_of(3, slot));
  }
  EXPECT_EQ(reader.choice(), 0);
}

}  // namespace
}  // namespace utralab
