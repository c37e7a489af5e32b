#include "common/fec/turbo_decoder.h"

#include <fmt/format.h>
#include <gtest/gtest.h>

#include "common/base/error.h"
#include "common/fec/turbo_encoder.h"
#include "common/fec/turbo_interleaver.h"
#include "tests/common/fec/coding_channel.h"
#include "tests/common/fec/plain_turbo_decoder.h"
#include "tests/support/each_instruction_set.h"

namespace utralab {
namespace {

struct TurboLink {
  int block_bits;
  double rate;
  double eb_n0_db;
  double soft_scale = 1;
};

void PrintTo(const TurboLink& link, std::ostream* out) {
  *out << fmt::format("K{}_rate{:.2f}_{}dB_x{}", link.block_bits, link.rate, link.eb_n0_db,
                      link.soft_scale);
}

class TurboDecoderTest : public testing::Test {
 protected:
  // Sends a new block with all its systematic bits, and evenly spaced parity bits up to the rate.
  void send(const TurboLink& link) {
    const int stream_bits = link.block_bits + kTurboTailBitsPerStream;
    block = random_block(random, link.block_bits);
    decoded.resize(block.size());
    std::vector<Bit> coded(3 * stream_bits);
    encoder.encode(block, thirds_of(coded));

    const int kept = link.rate <= 1.0 / 3
                         ? stream_bits
                         : static_cast<int>(link.block_bits / link.rate - stream_bits) / 2;
    std::vector<int> places;
    places.reserve(coded.size());
    for (int i = 0; i < stream_bits; ++i) places.push_back(i);
    for (int i = 0; i < kept; ++i) {
      places.push_back(stream_bits + i * stream_bits / kept);
      places.push_back(2 * stream_bits + (2 * i + 1) * stream_bits / (2 * kept));
    }
    std::vector<Bit> sent(places.size());
    for (std::size_t i = 0; i < sent.size(); ++i) sent[i] = coded[places[i]];
    const double true_rate = link.block_bits / static_cast<double>(sent.size());
    const std::vector<SoftBit> received =
        send_through_noise(sent, link.eb_n0_db + db_from_power(true_rate), random, link.soft_scale);
    soft.assign(coded.size(), 0);
    for (std::size_t i = 0; i < sent.size(); ++i) soft[places[i]] = received[i];
  }

  TurboDecoder::Result decode(bool stop_early = true) {
    return decoder.decode(thirds_of(soft), decoded, 8, stop_early);
  }

  Random random{1};
  TurboEncoder encoder;
  TurboDecoder decoder;
  std::vector<Bit> block;
  std::vector<SoftBit> soft;
  std::vector<Bit> decoded;
};

struct RateFifthBlock {
  RateFifthBlock(Random& random, int size)
      : block(random_block(random, size)), coded(5 * (size + 4)) {
    TurboEncoder().encode(block, {stream(coded, 0), stream(coded, 1), stream(coded, 2)},
                          {stream(coded, 3), stream(coded, 4)});
  }

  template <class T>
  static std::span<T> stream(std::vector<T>& values, int n) {
    return std::span(values).subspan(n * values.size() / 5, values.size() / 5);
  }
  std::vector<Bit> decode(TurboDecoder& decoder, std::vector<SoftBit> soft) const {
    std::vector<Bit> decoded(block.size());
    decoder.decode({stream(soft, 0), stream(soft, 1), stream(soft, 2)},
                   {stream(soft, 3), stream(soft, 4)}, decoded);
    return decoded;
  }

  std::vector<Bit> block;
  std::vector<Bit> coded;
};

// The rate 1/3 code needs 0.5 dB, and so would this one if its extra parity were mere repetition.
TEST_F(TurboDecoderTest, ExtraParityGainsOnRateOneThird) {
  int lost = 0;
  for (int n = 0; n < 30; ++n) {
    const RateFifthBlock sent(random, 5114);
    const std::vector<SoftBit> received =
        send_through_noise(sent.coded, 0.2 - db_from_power(5.0), random);
    lost += sent.decode(decoder, received) != sent.block ? 1 : 0;
  }
  EXPECT_LE(lost, 3);
}

TEST_F(TurboDecoderTest, ExtraParityIsTheSameOnEveryInstructionSetAndNeverOverflows) {
  for (const int size : {40, 333, 5114}) {
    const RateFifthBlock sent(random, size);
    const std::vector<SoftBit> noisy = send_through_noise(sent.coded, -9, random);
    const std::vector<Bit> expected = sent.decode(decoder, noisy);
    std::vector<SoftBit> loudest(sent.coded.size());
    std::ranges::transform(sent.coded, loudest.begin(), full_scale);
    for_each_instruction_set([&] {
      EXPECT_EQ(sent.decode(decoder, noisy), expected);
      EXPECT_EQ(sent.decode(decoder, loudest), sent.block);
    });
  }
}

TEST_F(TurboDecoderTest, DecodesEverySize) {
  for (int size = kMinTurboBlockBits; size <= kMaxTurboBlockBits; ++size) {
    send({size, 0.5, 7});
    ASSERT_TRUE(decode().converged) << size;
    ASSERT_EQ(decoded, block) << size;
  }
}

TEST_F(TurboDecoderTest, LosesUnderOnePercentAtSixTenthsOfADecibel) {
  constexpr int kBlocks = 4000;
  int errors = 0;
  for (int i = 0; i < kBlocks; ++i) {
    send({5114, 1.0 / 3, 0.6});
    decode();
    errors += decoded != block ? 1 : 0;
  }
  fmt::print("{} of {} blocks lost\n", errors, kBlocks);
  EXPECT_LT(errors, kBlocks / 100);
}

TEST_F(TurboDecoderTest, IsTheSameOnEveryInstructionSetWhateverCameBefore) {
  for (const int size : {5114, 40, 157, 158, 1277, 1278, 2557, 2600, 4000}) {
    for (const double soft_scale : {1.0, 3000.0}) {
      send({size, 1.0 / 3, 0.2, soft_scale});
      std::vector<Bit> expected(size);
      const TurboDecoder::Result fresh = TurboDecoder().decode(thirds_of(soft), expected);
      for_each_instruction_set([&] {
        const TurboDecoder::Result result = decode();
        EXPECT_EQ(decoded, expected) << size;
        EXPECT_EQ(result.iterations, fresh.iterations) << size;
        EXPECT_EQ(result.converged, fresh.converged) << size;
      });
    }
  }
}

TEST_F(TurboDecoderTest, TakesSaturatedBitsWithAlmostNoParity) {
  for (const int size : {300, 2560, 5114}) {
    send({size, 0.98, 40});
    for_each_instruction_set([&] {
      const TurboDecoder::Result result = decode();
      EXPECT_TRUE(result.converged);
      EXPECT_EQ(result.iterations, 1);
      EXPECT_EQ(decoded, block);
      decode(false);
      EXPECT_EQ(decoded, block);
    });
  }
}

// The largest inputs, in conflict, are the worst case for the range of the path metrics.
TEST_F(TurboDecoderTest, CorrectsErrorsAtFullScale) {
  for (int trial = 0; trial < 20; ++trial) {
    send({5114, 1.0 / 3, 40});
    for (SoftBit& value : soft) value = full_scale((value < 0) != random.chance(0.08) ? 1 : 0);
    decode(false);
    ASSERT_EQ(decoded, block);
  }
}

// With their own soft bits erased, the last bits of either trellis are known from its tail alone.
TEST_F(TurboDecoderTest, UsesBothTails) {
  for (const int size : {40, 157, 158, 159, 160, 5114}) {
    std::vector<std::uint16_t> source_index(size);
    turbo_interleaver(source_index);
    for (int trial = 0; trial < 16; ++trial) {
      const bool first = trial % 2 == 0;
      send({size, 1.0 / 3, 15});
      const TurboStreams<SoftBit> streams = thirds_of(soft);
      std::ranges::fill(streams.parity1.first(size), 0);
      std::ranges::fill(streams.parity2.first(size), 0);
      for (int i = 0; i < 6; ++i) streams.serial(3 * size + (first ? 6 : 0) + i) = 0;
      streams.systematic[first ? size - 1 : source_index.back()] = 0;
      // The parity before that bit gives the state that it meets.
      std::vector<Bit> coded(soft.size());
      encoder.encode(block, thirds_of(coded));
      const int parity_start = (first ? 1 : 2) * (size + kTurboTailBitsPerStream);
      for (int i = 0; i < size - 1; ++i)
        soft[parity_start + i] = full_scale(coded[parity_start + i]);
      decode(false);
      ASSERT_EQ(decoded, block) << "K = " << size << ", trial " << trial;
    }
  }
}

// Bytes cannot hold both levels, and the weak part is the one that needs decoding.
TEST_F(TurboDecoderTest, DecodesAWeakPartBesideAStrongOne) {
  for (int trial = 0; trial < 10; ++trial) {
    send({5114, 1.0 / 3, 1});
    std::vector<Bit> coded(soft.size());
    encoder.encode(block, thirds_of(coded));
    for (std::size_t i = 0; i < soft.size() / 2; ++i) {
      thirds_of(soft).serial(i) = full_scale(thirds_of(coded).serial(i));
    }
    EXPECT_TRUE(decode().converged);
    ASSERT_EQ(decoded, block);
  }
}

TEST_F(TurboDecoderTest, GivesUpOnAHopelessBlock) {
  send({5114, 1.0 / 3, -3});
  const TurboDecoder::Result result = decode();
  EXPECT_FALSE(result.converged);
  EXPECT_LE(result.iterations, 3);
  EXPECT_EQ(decode(false).iterations, 8);
}

// The all-zero block passes every CRC, so silence must not look like success.
TEST_F(TurboDecoderTest, DoesNotConvergeOnSilence) {
  for (const int size : {40, 5114}) {
    send({size, 1.0 / 3, 0, 0});
    EXPECT_FALSE(decode().converged);
  }
}

TEST_F(TurboDecoderTest, RefusesBadSizes) {
  send({40, 1.0 / 3, 0});
  std::vector<Bit> longer(41);
  std::vector<Bit> coded(3 * 39 + 12);
  EXPECT_THROW(decoder.decode(thirds_of(soft), longer), InputError);
  EXPECT_THROW(decoder.decode(thirds_of(soft), decoded, 0), InputError);
  EXPECT_THROW(encoder.encode(std::span(block).first(39), thirds_of(coded)), InputError);
}

class TurboCodingGain : public TurboDecoderTest, public testing::WithParamInterface<TurboLink> {};

// Each link lies on the steep part of its curve, where a small loss shows as many errors.
TEST_P(TurboCodingGain, MatchesTheUnwindowedDecoder) {
  const int blocks = std::min(2'000'000 / GetParam().block_bits, 10'000);
  int early_errors = 0;
  int full_errors = 0;
  int plain_errors = 0;
  int iterations = 0;
  for (int i = 0; i < blocks; ++i) {
    send(GetParam());
    iterations += decode().iterations;
    early_errors += decoded != block ? 1 : 0;
    decode(false);
    full_errors += decoded != block ? 1 : 0;
    plain_errors += plain_turbo_decode(thirds_of(soft)) != block ? 1 : 0;
  }
  fmt::print(
      "of {} blocks, lost {} stopping early ({:.1f} iterations), {} in full, {} unwindowed\n",
      blocks, early_errors, static_cast<double>(iterations) / blocks, full_errors, plain_errors);
  EXPECT_GT(plain_errors, 20);
  EXPECT_LT(plain_errors, blocks / 2);
  EXPECT_LE(full_errors, plain_errors * 5 / 4);
  EXPECT_LE(early_errors, full_errors + 1);
}

INSTANTIATE_TEST_SUITE_P(Links, TurboCodingGain,
                         testing::Values(TurboLink{40, 1.0 / 3, 2}, TurboLink{500, 1.0 / 3, 0.8},
                                         TurboLink{5114, 1.0 / 3, 0.4},
                                         TurboLink{5114, 1.0 / 3, 0.4, 8},
                                         TurboLink{5114, 0.75, 2.45}, TurboLink{5114, 0.9, 3.9},
                                         TurboLink{5114, 0.98, 6}));

}  // namespace
}  // namespace utralab
