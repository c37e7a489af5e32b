#include "common/feedback/stream_power.h"

#include <gtest/gtest.h>

#include <fstream>
#include <numeric>

#include "common/base/error.h"
#include "tests/support/reference_data.h"

namespace utralab {
namespace {

/// Levels of a stream as the paper prints them, without the spaces.
std::string printed_levels(int streams, int stream, int first_word, int word_step, int count) {
  std::string row;
  for (int i = 0; i < count; ++i) {
    std::array<char, 16> text{};
    const float level = stream_amplitudes(streams, first_word + i * word_step)[stream];
    std::snprintf(text.data(), text.size(), "%.4f", level);
    row += text.data() == std::string_view("0.0000") ? "0" : text.data();
  }
  return row;
}

WeightMatrix diagonal_gram(const std::array<float, 4>& gains) {
  WeightMatrix gram{};
  for (int i = 0; i < 4; ++i) gram[i][i] = gains[i];
  return gram;
}

TEST(StreamPower, EveryRowOfThePapersTablesIsOurs) {
  REQUIRE_REFERENCE_DATA();
  std::ifstream file(reference_path("papers/per-stream-power.txt"));
  std::string paper;
  for (std::string word; file >> word;) paper += word;
  const auto expect_row = [&](int streams, int stream, int first_word, int word_step,
                              int count = 8) {
    const std::string row = printed_levels(streams, stream, first_word, word_step, count);
    EXPECT_NE(paper.find(row), std::string::npos)
        << streams << " streams, stream " << stream << ", from word " << first_word << ": " << row;
  };
  expect_row(2, 0, 0, 1);
  for (int half = 0; half < 2; ++half) {
    expect_row(3, 0, half << 5, 1 << 2);
    expect_row(4, 0, half << 8, 1 << 5);
    for (int second = 0; second < 8; ++second) expect_row(4, 1, half << 8 | second << 2, 1 << 5);
  }
  for (int second = 0; second < 4; ++second) expect_row(3, 1, second, 1 << 2);
  // The text has the rest of that table by columns, and has lost their last row.
  for (int first = 8; first < 16; ++first) expect_row(3, 1, first << 2, 1, 3);
  for (int first = 0; first < 16; ++first) {
    for (int third = 0; third < 4; ++third) expect_row(4, 2, first << 5 | third, 1 << 2);
  }
}

TEST(StreamPower, EveryWordKeepsThePowerAndTheOrderAndQuantisesToItself) {
  for (int streams = 2; streams <= 4; ++streams) {
    for (int word = 0; word < 1 << stream_power_bits(streams); ++word) {
      const StreamAmplitudes levels = stream_amplitudes(streams, word);
      EXPECT_NEAR(std::inner_product(levels.begin(), levels.end(), levels.begin(), 0.0), 1, 1e-6);
      const StreamAmplitudes again =
          stream_amplitudes(streams, quantise_stream_amplitudes(streams, levels));
      for (int s = 0; s < 4; ++s) {
        EXPECT_LE(levels[s], levels[std::max(s - 1, 0)] + 1e-6) << word;
        EXPECT_NEAR(again[s], levels[s], 1e-6) << word;
      }
    }
  }
  EXPECT_EQ(quantise_stream_amplitudes(2, {0.82F, 0.57F}), 3);
  EXPECT_EQ(quantise_stream_amplitudes(2, {0.1F, 0.99F}), 0);
}

TEST(StreamPower, OrthogonalStreamsGetPowerInInverseProportionToTheirGains) {
  constexpr int kWord = 0b0101'011'01;
  std::array<float, 4> gains{};
  for (int s = 0; s < 4; ++s) gains[s] = 10 / std::pow(stream_amplitudes(4, kWord)[s], 2.0F);
  EXPECT_EQ(choose_stream_powers(4, diagonal_gram(gains), true), kWord);
  EXPECT_EQ(choose_stream_powers(4, diagonal_gram(gains), false), kWord);
  EXPECT_EQ(choose_stream_powers(4, {}, true), 0);
}

TEST(StreamPower, OnlyCancellationGivesTheFirstOfTwoLikeStreamsMore) {
  // At a high SNR, nulling leaves a stream 1 - 0.75² of its gain. Equal errors then need powers in
  // that ratio, and amplitudes of 0.834 and 0.552.
  const WeightMatrix gram{{{1000, 750}, {750, 1000}}};
  EXPECT_EQ(choose_stream_powers(2, gram, true), 3);
  EXPECT_EQ(choose_stream_powers(2, gram, false), 0);
}

TEST(StreamPower, WordsCrossTheFbiFieldAndTheSfnWrap) {
  constexpr int kPeriod = kSfnPeriodFrames * kSlotsPerFrame;
  for (int streams = 2; streams <= 4; ++streams) {
    const int bits = stream_power_bits(streams);
    StreamPowerEncoder encoder(streams, true);
    StreamPowerDecoder decoder(streams);
    const auto gram_in = [](Slot slot) {
      return diagonal_gram({10, 20.0F + 5 * static_cast<float>(slot.index % 7), 60, 70});
    };
    StreamAmplitudes expected = stream_amplitudes(streams, 0);
    const Slot first{kPeriod / bits * bits - 2 * bits};
    for (Slot slot = first; slot.index < kPeriod + 3 * bits; ++slot) {
      // The ends may count different numbers of whole periods.
      decoder.receive(slot + kPeriod, encoder.next_bit(slot, gram_in(slot)));
      if (slot.index % kPeriod % bits == bits - 1) {
        expected = stream_amplitudes(
            streams, choose_stream_powers(streams, gram_in(slot - (bits - 1)), true));
        EXPECT_GT(expected[0], expected[1]);
      }
      EXPECT_EQ(decoder.amplitudes(), expected) << slot.index;
    }
  }
}

TEST(StreamPower, TheNodeBIgnoresWordsThatAreCutOrSilenceAStream) {
  StreamPowerDecoder decoder(2);
  for (const auto& [slot, bit] : {std::pair{0, 0}, {1, 1}, {2, 0}})
    decoder.receive({slot}, bit != 0);
  EXPECT_EQ(decoder.amplitudes(), stream_amplitudes(2, 2));
  for (const int slot : {3, 5, 6, 7, 8}) {
    decoder.receive({slot}, 1);
    EXPECT_EQ(decoder.amplitudes(), stream_amplitudes(2, 2));
  }
  EXPECT_THROW(StreamPowerDecoder(1), InputError);
  EXPECT_THROW(StreamPowerEncoder(5, true), InputError);
}

}  // namespace
}  // namespace utralab
