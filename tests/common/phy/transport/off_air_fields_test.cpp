// The fields that an independent decoder read from commercial cells.
#include <gtest/gtest.h>

#include <fstream>
#include <nlohmann/json.hpp>

#include "common/phy/transport/hsdsch_format.h"
#include "common/phy/transport/hsscch.h"
#include "common/phy/transport/system_information.h"
#include "tests/support/reference_data.h"

namespace utralab {
namespace {

/// The entries under `key` of every cell in every recording.
std::vector<nlohmann::json> off_air_entries(const std::string& key) {
  std::ifstream file(reference_path("signals/expected.json"));
  std::vector<nlohmann::json> entries;
  for (const nlohmann::json& cells : nlohmann::json::parse(file)) {
    for (const nlohmann::json& cell : cells) {
      entries.insert(entries.end(), cell.at(key).begin(), cell.at(key).end());
    }
  }
  return entries;
}

TEST(OffAirFields, BchBlocksGiveTheirSfn) {
  REQUIRE_REFERENCE_DATA();
  const auto entries = off_air_entries("bch");
  ASSERT_EQ(entries.size(), 16U);
  for (const nlohmann::json& entry : entries) {
    std::array<Bit, kBchBlockBits> block{};
    const std::string start = entry.at("tb_hex").get<std::string>().substr(0, 8);
    write_field(std::span(block).first(32), std::stoul(start, nullptr, 16));
    EXPECT_EQ(sfn_of_bch_block(block), entry.at("sfn").get<int>());
  }
}

TEST(OffAirFields, HsscchPartsGiveTheirFormat) {
  REQUIRE_REFERENCE_DATA();
  const auto entries = off_air_entries("hs_scch");
  ASSERT_EQ(entries.size(), 51U);
  for (const nlohmann::json& entry : entries) {
    const auto number = [&](const char* key) { return entry.at(key).get<int>(); };
    const auto binary = [&](const char* key) {
      return static_cast<std::uint32_t>(std::stoul(entry.at(key).get<std::string>(), nullptr, 2));
    };
    const HsscchFields fields = {binary("part1"), binary("part2")};
    const HsscchMessage message = {
        entry.at("modulation") == "QPSK" ? Modulation::qpsk : Modulation::qam16,
        number("first_code"),
        number("codes"),
        number("tbs_index"),
        number("harq"),
        number("xrv"),
        number("ndi") != 0};
    EXPECT_EQ(hsscch_message_of(fields, {}), message);
    EXPECT_EQ(hsscch_fields_of(message, {}), fields);
    if (entry.contains("tb_bits") && entry.at("tb_bits").is_number()) {
      EXPECT_EQ(block_bits_of(SizeTable::bit_aligned, message.modulation, message.codes,
                              message.size_index),
                number("tb_bits"));
    }
  }
}

}  // namespace
}  // namespace utralab
