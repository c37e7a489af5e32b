// The UE's receiver parts on two commercial cells, against an independent decoder's results.
#include <fmt/core.h>
#include <gtest/gtest.h>
#include <nlohmann/json.hpp>

#include <fstream>
#include <map>

#include "common/base/units.h"
#include "common/phy/transport/hsdsch_decoder.h"
#include "tests/support/reference_data.h"
#include "ue/cell/cell_receiver.h"
#include "ue/downlink/bch_receiver.h"
#include "ue/downlink/hspdsch_demodulator.h"
#include "ue/downlink/hsscch_demodulator.h"
#include "ue/search/cell_search.h"

namespace utralab {
namespace {

class OffAir : public ::testing::Test {
 protected:
  void SetUp() override {
    REQUIRE_REFERENCE_DATA();
    expected_ = nlohmann::json::parse(std::ifstream(reference_path("signals/expected.json")))
                    .at("offair-a");
    const std::filesystem::path path = reference_path("signals/offair-a.sigmf-data");
    std::vector<std::int16_t> parts(file_size(path) / sizeof(std::int16_t));
    std::ifstream(path, std::ios::binary)
        .read(reinterpret_cast<char*>(parts.data()), static_cast<std::streamsize>(file_size(path)));
    samples_ = SignalBuffer(1, static_cast<int>(parts.size() / 2));
    for (int i = kRecorderHeaderSamples; i < samples_.size(); ++i) {
      samples_[0].set(i, Complex(parts[2 * i], parts[2 * i + 1]) / 32768.0F);
    }
    CellSearch search({.slot_candidates = 16, .most_cells = 2});
    for (FoundCell cell : search.search(samples_.view().slice(0, search.samples()))) {
      cell.frame_start_sample = std::fmod(cell.frame_start_sample, kFrameSamples);
      cells_.push_back(cell);
    }
    ASSERT_EQ(cells_.size(), expected_.size());
  }

  template <class Take>
  void receive(const FoundCell& cell, Take take) {
    CellReceiver receiver({.cell = kOneAntenna});
    receiver.start(cell, 0);
    for (int first = 0; first + kBlockSamples <= samples_.size(); first += kBlockSamples) {
      receiver.push(samples_.view().slice(first, kBlockSamples));
      while (const EqualisedSlot* slot = receiver.next_slot()) take(*slot);
    }
  }

  static constexpr int kRecorderHeaderSamples = 7;
  static constexpr CellConfig kOneAntenna{.antennas = 1, .power = {}};

  nlohmann::json expected_;
  SignalBuffer samples_;
  std::vector<FoundCell> cells_;
};

std::string hex_of_block(std::span<const Bit> bits) {
  std::vector<Bit> padded(bits.begin(), bits.end());
  padded.resize((bits.size() + 7) / 8 * 8);
  std::string hex;
  for (std::size_t i = 0; i < padded.size(); i += 8) {
    hex += fmt::format("{:02x}", read_field(std::span(padded).subspan(i, 8)));
  }
  return hex;
}

TEST_F(OffAir, TheSearchFindsBothCells) {
  for (std::size_t i = 0; i < cells_.size(); ++i) {
    EXPECT_EQ(cells_[i].scrambling_code, expected_[i]["scrambling_code"]);
    EXPECT_NEAR(cells_[i].frame_start_sample, expected_[i]["frame_start_sample"], 1);
    EXPECT_NEAR(cells_[i].frequency_offset_hz, expected_[i]["cfo_hz"], 50);
    EXPECT_NEAR(db_from_power(cells_[i].cpich_ec_io), expected_[i]["cpich_ec_io_db"], 1);
  }
}

TEST_F(OffAir, EveryBchBlockOfBothCellsDecodes) {
  for (std::size_t i = 0; i < cells_.size(); ++i) {
    BchReceiver bch(kOneAntenna);
    nlohmann::json blocks;
    receive(cells_[i], [&](const EqualisedSlot& slot) {
      const std::optional<BchBlock> block = bch.take(slot);
      if (!block || block->first_frame.index < 0) return;
      blocks.push_back({{"frame", block->first_frame.index},
                        {"sfn", block->sfn},
                        {"tb_hex", hex_of_block(block->bits)}});
    });
    EXPECT_EQ(blocks, expected_[i]["bch"]);
  }
}

TEST_F(OffAir, BothHsdschBlocksDecode) {
  const nlohmann::json& expected = expected_[1]["hs_scch"];
  HsscchDemodulator hsscch({128, expected[0]["sf128_code"]}, {}, kOneAntenna.power.hsscch);
  const HsscchAddress address{.h_rnti = expected[0]["h_rnti"]};
  HsscchDecoder hsscch_decoder;
  HspdschSubframe symbols;
  HspdschDemodulator demodulator;
  HsdschDecoder decoder;
  std::map<Subframe, HsscchMessage> messages;
  std::map<std::int64_t, std::string> crcs;

  receive(cells_[1], [&](const EqualisedSlot& slot) {
    if (hsscch.take(slot)) {
      if (const auto message = hsscch_decoder.decode(hsscch.soft_bits(), address)) {
        messages[Subframe::containing(slot.slot.first_chip())] = *message;
      }
    }
    symbols.take(slot, {});
    const HspdschPosition position(slot.slot);
    if (position.slot < kSlotsPerSubframe - 1 || !messages.contains(position.subframe)) return;
    const HsscchMessage& message = messages[position.subframe];
    const HsdschFormat format{
        message.modulation, message.first_code, message.codes,
        block_bits_of(SizeTable::bit_aligned, message.modulation, message.codes, message.size_index)
            .value_or(0),
        message.redundancy_version};
    SoftBuffer buffer;
    std::vector<Bit> block(format.block_bits);
    const bool passed = decoder.decode(format, kUnlimitedSoftBufferBits,
                                       demodulator.soft_bits(symbols, format), buffer, block);
    crcs[position.subframe.index] = passed ? fmt::format("{:06x}", decoder.crc()) : "failed";
  });

  std::map<std::int64_t, std::string> expected_crcs;
  for (const nlohmann::json& entry : expected) expected_crcs[entry["subframe"]] = entry["tb_crc24"];
  EXPECT_EQ(crcs, expected_crcs);
}

}  // namespace
}  // namespace utralab
