// Two streams through a known 2 x 2 channel, into the HARQ receiver.
#include <gtest/gtest.h>

#include "common/base/random.h"
#include "common/phy/transport/link_curve.h"
#include "ue/mac/harq_receiver.h"

namespace utralab {
namespace {

constexpr int kPairCodes = 4;

HsdschSetup setup_for_two_streams() {
  LinkConfig config;
  config.hsdsch.mimo = MimoMode::dual_stream;
  config.ue.category = 20;
  return HsdschSetup(config);
}

class TwoStreams : public testing::Test {
 protected:
  /// Each stream has this Es/N0 alone, and their channels have this correlation.
  DecodingJob::Result receive(const HsscchMessage& message, float es_n0_db, float correlation) {
    SignalBuffer symbols(2, kPairCodes * kHspdschSymbols);
    for (int n = 0; n < 2; ++n) {
      const HsscchMessage block = message.block(n);
      HsdschFormat format = format_of(block);
      format.redundancy_version = redundancy_version_from_mimo(format, block.redundancy_version);
      std::vector<Bit>& bits = blocks_[block.harq_process];
      if (block.redundancy_version == 0) {
        bits.resize(format.block_bits);
        payload_.fill(tsn_++, bits);
      }
      std::vector<Bit> coded(format.channel_bits());
      encoder_.encode(format, setup_.soft_buffer_bits, bits, coded);
      modulate(format.modulation, coded, symbols[n]);
    }
    // [antenna][stream], for noise of unit power on a chip. Each stream has 0.05 of the cell's
    // power.
    const float amplitude = std::sqrt(0.05F);
    const float size = amplitude_from_db(es_n0_db) / amplitude / 4;
    const std::array<std::array<Complex, 2>, 2> h{
        {{size, std::polar(size * correlation, 1.0F)},
         {0, std::polar(size * std::sqrt(1 - correlation * correlation), 2.0F)}}};
    job_.symbols.cross.fill(std::conj(h[0][0]) * h[0][1]);
    for (HspdschSubframe& matched : job_.symbols.matched) matched.gains.fill(size * size);
    for (int i = 0; i < symbols.size(); ++i) {
      std::array<Complex, 2> heard;
      for (int a = 0; a < 2; ++a) {
        heard[a] = amplitude * (h[a][0] * symbols[0][i] + h[a][1] * symbols[1][i]) +
                   random_.complex_normal() / 4.0F;
      }
      for (int n = 0; n < 2; ++n) {
        job_.symbols.matched[n].grid[0].set(
            i % kHspdschSymbols * kGridCodes + message.first_code + i / kHspdschSymbols,
            std::conj(h[0][n]) * heard[0] + std::conj(h[1][n]) * heard[1]);
      }
    }
    ++job_.subframe;
    job_.message = message;
    harq_.run(job_);
    EXPECT_EQ(job_.result.payload_errors, 0);
    return job_.result;
  }

  std::string acks(const HsscchMessage& message, float es_n0_db, float correlation) {
    const DecodingJob::Result result = receive(message, es_n0_db, correlation);
    return {result.blocks[0].acknowledge ? 'A' : 'N', result.blocks[1].acknowledge ? 'A' : 'N'};
  }

  HsdschFormat format_of(const HsscchMessage& block) const {
    return {
        block.modulation, block.first_code, kPairCodes,
        block_bits_of(setup_.size_table, block.modulation, kPairCodes, block.size_index).value()};
  }
  float needed_db(const HsscchMessage& block) const {
    return required_es_n0_db(block.modulation, kPairCodes, format_of(block).block_bits,
                             setup_.soft_buffer_bits);
  }

  static HsscchMessage two_blocks(int primary_size, int secondary_size) {
    return {.modulation = Modulation::qam16,
            .first_code = 3,
            .codes = kPairCodes,
            .size_index = primary_size,
            .secondary = HsscchSecondary{Modulation::qam16, secondary_size}};
  }

  const HsdschSetup setup_ = setup_for_two_streams();
  Random random_{14};
  TestPayloadSource payload_{1};
  int tsn_ = 0;
  std::array<std::vector<Bit>, kMimoHarqProcesses> blocks_;
  HsdschEncoder encoder_;
  MacEhsReceiver mac_{1};
  HarqReceiver harq_{setup_, mac_};
  DecodingJob job_;
};

constexpr int kSmallIndex = 10;
constexpr int kLargeIndex = 50;

TEST_F(TwoStreams, AreDecodedDownToTheMmseDetectorsSinr) {
  // Beside the other stream, Es/N0 falls from g to g - (c g)² / (1 + g).
  const HsscchMessage message = two_blocks(kLargeIndex, kLargeIndex);
  const float loss_db = 2.8F;
  EXPECT_EQ(acks(message, needed_db(message) + loss_db + 0.7F, 0.7F), "AA");
  EXPECT_EQ(acks(message, needed_db(message) + loss_db - 1.0F, 0.7F), "NN");
}

TEST_F(TwoStreams, EitherOneIsCancelledAndLeavesTheOtherAsIfAlone) {
  for (const int large : {0, 1}) {
    const HsscchMessage message =
        large == 0 ? two_blocks(kLargeIndex, kSmallIndex) : two_blocks(kSmallIndex, kLargeIndex);
    const float alone_db = needed_db(message.block(large));
    EXPECT_EQ(acks(message, alone_db + 0.7F, 0.8F), "AA");
    EXPECT_EQ(acks(message, alone_db - 1.0F, 0.8F), large == 0 ? "NA" : "AN");
  }
}

TEST_F(TwoStreams, ABlockThatFailedIsTriedAgainOnceTheOtherDecodes) {
  // The retransmission is tried first, but its first transmission left it nothing.
  HsscchMessage message = two_blocks(kLargeIndex, kLargeIndex);
  EXPECT_EQ(acks(message, -20, 0.8F), "NN");
  message.redundancy_version = 3;
  message.secondary->size_index = kLargeIndex - 12;
  const float es_n0_db = needed_db(message) + 2;
  EXPECT_EQ(acks(message, es_n0_db, 0.8F), "AA");
}

TEST_F(TwoStreams, RetransmissionsCombineAndNoBlockCountsTwice) {
  HsscchMessage message = two_blocks(kLargeIndex, kLargeIndex);
  const float es_n0_db = needed_db(message) - 2;
  EXPECT_EQ(acks(message, 30, 0.3F), "AA");
  EXPECT_EQ(acks(message, es_n0_db, 0.3F), "NN");
  // The two change places, as when the precoder has turned.
  message.harq_process = partner_process(0);
  message.redundancy_version = message.secondary->redundancy_version = 1;
  EXPECT_EQ(receive(message, es_n0_db, 0.3F).blocks[1].delivered_bits,
            format_of(message).block_bits);
  const DecodingJob::Result again = receive(message, es_n0_db, 0.3F);
  EXPECT_TRUE(again.blocks[0].acknowledge);
  EXPECT_EQ(again.blocks[0].delivered_bits, 0);

  // A new block whose first transmission was announced, but lost, is not taken for the old one.
  job_.restarted.set(message.harq_process);
  EXPECT_EQ(acks(message, -20, 0.3F), "NA");
}

}  // namespace
}  // namespace utralab
