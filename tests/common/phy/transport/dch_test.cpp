#include "common/phy/transport/dch.h"

#include <gtest/gtest.h>

#include <algorithm>

#include "common/base/error.h"
#include "common/fec/crc.h"
#include "common/phy/transport/tfci.h"
#include "tests/common/phy/transport/test_link.h"
#include "tests/support/reference_data.h"

namespace utralab {
namespace {

using DchBits = std::vector<Bit>;

// 4.2.5.2 and 4.2.11: rows in, permuted columns out, padding pruned.
DchBits read_by_columns(const DchBits& bits, const std::vector<int>& columns) {
  DchBits out;
  const std::size_t rows = (bits.size() + columns.size() - 1) / columns.size();
  for (const int column : columns) {
    for (std::size_t row = 0; row < rows; ++row) {
      const std::size_t k = row * columns.size() + column;
      if (k < bits.size()) out.push_back(bits[k]);
    }
  }
  return out;
}

// 4.2.7.5, with the parameters of 4.2.7.2.1.3.
DchBits puncture_literally(const DchBits& bits, int delta) {
  DchBits out;
  int e = 1;
  for (const Bit bit : bits) {
    e -= 2 * std::abs(delta);
    if (e <= 0) {
      e += 2 * static_cast<int>(bits.size());
    } else {
      out.push_back(bit);
    }
  }
  return out;
}

/// Four frames, clause by clause, from the published parameters. `blocks` is by channel, then TTI.
std::vector<DchBits> literal_dch_frames(int frame_bits,
                                        const std::vector<std::vector<DchBits>>& blocks) {
  std::vector<TableRow> channels = reference_table("reference_measurement_channels");
  std::erase_if(channels, [](const TableRow& row) { return row.integer("slot_format") != 11; });
  std::vector<double> weighted{0};
  for (const TableRow& row : channels) {
    const int coded =
        row.integer("inverse_code_rate") * (row.integer("tb_bits") + row.integer("crc_bits") + 8);
    weighted.push_back(weighted.back() +
                       row.real("rm_attribute") * coded * 10 / row.real("tti_ms"));
  }
  const auto z = [&](int i) {
    return static_cast<int>(weighted[i] * frame_bits / weighted.back());
  };

  std::vector<DchBits> frames(4);
  for (int i = 0; i < 2; ++i) {
    const int tti_frames = channels[i].integer("tti_ms") / 10;
    const int share = z(i + 1) - z(i);
    auto frame = frames.begin();
    for (DchBits block : blocks[i]) {
      block.resize(channels[i].integer("tb_bits") + channels[i].integer("crc_bits"));
      attach_crc(block, channels[i].integer("crc_bits"));
      DchBits coded(3 * (block.size() + 8));
      convolutional_encode(ConvolutionalRate::third, block, coded);
      const DchBits interleaved = read_by_columns(
          puncture_literally(coded, tti_frames * share - static_cast<int>(coded.size())),
          tti_frames == 2 ? std::vector{0, 1} : std::vector{0, 2, 1, 3});
      for (auto bit = interleaved.begin(); bit != interleaved.end(); bit += share, ++frame) {
        frame->insert(frame->end(), bit, bit + share);
      }
    }
  }
  std::vector<int> columns;
  for (const TableRow& row : reference_table("second_interleaver_columns")) {
    columns.push_back(row.integer("p2"));
  }
  for (DchBits& frame : frames) frame = read_by_columns(frame, columns);
  return frames;
}

/// Draws fresh blocks at the start of each TTI.
struct DchSource {
  explicit DchSource(int frame_bits) : encoder(frame_bits), sent(frame_bits) {}

  const DchBits& send(Frame frame) {
    if (frame.index % kDtchTtiFrames == 0) dtch = test_link::random_bits(random, kDtchBlockBits);
    if (frame.index % kDcchTtiFrames == 0) dcch = test_link::random_bits(random, kDcchBlockBits);
    encoder.encode_frame(frame, dtch, dcch, sent);
    return sent;
  }

  Random random{1};
  DchEncoder encoder;
  DchBits dtch, dcch, sent;
};

bool arrived(const std::optional<DchDecoder::Block>& block, const DchBits& sent) {
  return block && block->crc_ok && std::ranges::equal(block->bits, sent);
}

TEST(Dch, HasThePublishedSizes) {
  const DchLayout layout(kSlotFormat11FrameBits);
  EXPECT_EQ(layout.dtch.coded_bits(), 804);
  EXPECT_EQ(layout.dtch.routes.size(), 686);
  EXPECT_EQ(layout.dcch.coded_bits(), 360);
  EXPECT_EQ(layout.dcch.routes.size(), 308);
}

TEST(Dch, FramesFollowTheClauses) {
  REQUIRE_REFERENCE_DATA();
  for (const int frame_bits : {kSlotFormat10FrameBits, kSlotFormat11FrameBits}) {
    DchSource source(frame_bits);
    for (Frame frame{-8}; frame.index < 24;) {
      std::vector<DchBits> sent;
      std::vector<DchBits> dtch;
      for (int n = 0; n < 4; ++n, ++frame) {
        sent.push_back(source.send(frame));
        if (n % 2 == 0) dtch.push_back(source.dtch);
      }
      EXPECT_EQ(sent, literal_dch_frames(frame_bits, {dtch, {source.dcch}})) << frame_bits;
    }
  }
}

TEST(Dch, DeliversEachBlockAtTheEndOfItsTtiAndFlagsThoseThatNoiseSpoils) {
  for (const int frame_bits : {kSlotFormat10FrameBits, kSlotFormat11FrameBits}) {
    for (const float es_n0_db : {4.0F, -4.0F}) {
      DchSource source(frame_bits);
      DchDecoder decoder(frame_bits);
      for (Frame frame; frame.index < 80; ++frame) {
        const auto result =
            decoder.decode_frame(frame, test_link::through_noise(source.random, Modulation::qpsk,
                                                                 source.send(frame), es_n0_db));
        ASSERT_EQ(result.dtch.has_value(), frame.index % 2 == 1);
        ASSERT_EQ(result.dcch.has_value(), frame.index % 4 == 3);
        for (const auto& [block, sent] :
             {std::pair{result.dtch, source.dtch}, std::pair{result.dcch, source.dcch}}) {
          if (!block) continue;
          EXPECT_EQ(block->crc_ok, es_n0_db > 0);
          EXPECT_EQ(std::ranges::equal(block->bits, sent), es_n0_db > 0);
        }
      }
    }
  }
}

TEST(Dch, AMissingFrameCountsAsErased) {
  DchSource source(kSlotFormat11FrameBits);
  DchDecoder skipping(kSlotFormat11FrameBits);
  DchDecoder erasing(kSlotFormat11FrameBits);
  for (Frame frame; frame.index < 40; ++frame) {
    const bool missing = frame.index % 8 == 6;
    const auto soft = test_link::without_noise(source.send(frame), missing ? 0 : 64);
    const auto expected = erasing.decode_frame(frame, soft);
    if (missing) continue;
    const auto result = skipping.decode_frame(frame, soft);
    if (result.dtch) {
      EXPECT_TRUE(std::ranges::equal(result.dtch->bits, expected.dtch.value().bits));
    }
    EXPECT_EQ(arrived(result.dcch, source.dcch), frame.index % 4 == 3);
  }
}

TEST(Dch, NeitherErasuresNorFillerPassForABlock) {
  for (const int frame_bits : {kSlotFormat10FrameBits, kSlotFormat11FrameBits}) {
    for (const int soft_size : {0, 64}) {
      DchEncoder encoder(frame_bits);
      DchDecoder decoder(frame_bits);
      DchBits sent(frame_bits);
      encoder.encode_frame(Frame{3}, {}, {}, sent);
      const auto result = decoder.decode_frame(Frame{3}, test_link::without_noise(sent, soft_size));
      EXPECT_FALSE(result.dtch.value().crc_ok);
      EXPECT_FALSE(result.dcch.value().crc_ok);
    }
  }
}

TEST(Dch, RefusesWrongSizes) {
  EXPECT_THROW(DchEncoder(421), InputError);
  DchBits frame(kSlotFormat11FrameBits);
  EXPECT_THROW(DchEncoder(420).encode_frame(Frame{0}, frame, frame, frame), InputError);
  EXPECT_THROW(DchEncoder(450).encode_frame(Frame{1}, {}, {}, frame), InputError);
  EXPECT_THROW(DchDecoder(420).decode_frame(Frame{0}, {}), InputError);
}

TEST(Tfci, CodeWordsFollowTheTableAndSurviveFourErrors) {
  REQUIRE_REFERENCE_DATA();
  const std::vector<TableRow> basis = reference_table("tfci_basis_32_10");
  const TfciCode code;
  Random random(2);
  for (int tfci = 0; tfci < kTfciValues; ++tfci) {
    std::array<Bit, kTfciFrameBits> word{};
    code.encode(tfci, word);
    for (int i = 0; i < kTfciFrameBits; ++i) {
      int sum = 0;
      for (int n = 0; n < 10; ++n)
        sum += (tfci >> n & 1) * basis[i].integer("m" + std::to_string(n));
      ASSERT_EQ(word[i], sum % 2) << tfci;
    }
    for (int error = 0; error < 4; ++error) word[random.below(kTfciFrameBits)] ^= 1;
    const auto soft = test_link::without_noise(word);
    EXPECT_EQ(code.decode(std::span(soft).first<kTfciFrameBits>()), tfci);
    EXPECT_LT(code.decode(std::span(soft).first<kTfciFrameBits>(), 4), 4);
  }
}

}  // namespace
}  // namespace utralab
