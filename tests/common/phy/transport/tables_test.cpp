// Block sizes, CQI tables, UE categories and H-Sets against the published tables.
#include <gmock/gmock.h>

#include "common/base/error.h"
#include "common/phy/transport/cqi_table_proposal.h"
#include "common/phy/transport/fixed_reference_channel.h"
#include "common/phy/transport/ue_category.h"
#include "tests/support/reference_data.h"

namespace utralab {
namespace {

Modulation modulation_in(const TableRow& row, const std::string& column = "bits_per_symbol") {
  return static_cast<Modulation>(row.integer(column) / 2 - 1);
}

TEST(BlockSizes, MatchThePublishedTables) {
  REQUIRE_REFERENCE_DATA();
  const std::array sizes = {reference_table("tbs_bit_aligned"),
                            reference_table("tbs_octet_aligned")};
  const std::vector<TableRow> starts = reference_table("tbs_k0");
  ASSERT_EQ(starts.size(), 5U * kMaxHspdschCodes);
  for (const TableRow& row : starts) {
    const int octet = row.integer("octet_aligned");
    const SizeTable table = octet != 0 ? SizeTable::octet_aligned : SizeTable::bit_aligned;
    const int codes = row.integer("n_codes");
    for (int index = 0; index < kSizeIndices; ++index) {
      const int bits = sizes.at(octet).at(row.integer("k0") + index - 1).integer("tb_bits");
      ASSERT_EQ(block_bits_of(table, modulation_in(row), codes, index), bits);
      ASSERT_EQ(size_index_of(table, modulation_in(row), codes, bits), index);
    }
  }
}

TEST(BlockSizes, HaveNoEntryOutOfRange) {
  EXPECT_FALSE(block_bits_of(SizeTable::bit_aligned, Modulation::qam64, 1, 0));
  for (const int index : {-1, kSizeIndices}) {
    EXPECT_FALSE(block_bits_of(SizeTable::octet_aligned, Modulation::qpsk, 1, index));
  }
  for (const int codes : {0, 16}) {
    EXPECT_FALSE(block_bits_of(SizeTable::octet_aligned, Modulation::qpsk, codes, 0));
  }
  for (const int bits : {0, 138, 50000}) {
    EXPECT_FALSE(size_index_of(SizeTable::bit_aligned, Modulation::qpsk, 1, bits));
  }
}

TEST(CqiTables, MatchThePublishedTables) {
  REQUIRE_REFERENCE_DATA();
  const std::vector<TableRow> rows = reference_table("cqi_tables_a_to_g");
  ASSERT_EQ(rows.size(), 7U * kMaxCqi);
  for (const TableRow& row : rows) {
    SCOPED_TRACE(row.text("table") + row.text("cqi"));
    const auto table = static_cast<CqiTable>(row.text("table")[0] - 'A');
    const CqiEntry entry = cqi_entry(table, row.integer("cqi"));
    EXPECT_EQ(entry.block_bits, row.integer("tb_bits"));
    EXPECT_EQ(entry.codes, row.integer("n_codes"));
    EXPECT_EQ(entry.modulation, modulation_in(row));
    EXPECT_EQ(entry.power_offset_db, row.integer("delta_db"));
    EXPECT_EQ(cqi_soft_buffer_bits(table), row.integer("n_ir"));
  }
  EXPECT_THROW(cqi_entry(CqiTable::a, 0), std::out_of_range);
}

TEST(UeCategories, MatchThePublishedTable) {
  REQUIRE_REFERENCE_DATA();
  for (const TableRow& row : reference_table("ue_categories")) {
    const UeCategory& category = ue_category(row.integer("category"));
    EXPECT_EQ(category.max_codes, row.integer("max_codes"));
    EXPECT_EQ(category.min_inter_tti, row.integer("min_inter_tti"));
    EXPECT_EQ(category.max_block_bits, row.integer("max_tb_bits"));
    EXPECT_EQ(category.total_soft_bits, row.integer("total_soft_bits"));
    EXPECT_EQ(category.max_modulation, modulation_in(row, "max_bits_per_symbol"));
  }
}

TEST(UeCategories, CanReceiveEveryFormatOfTheirCqiTable) {
  for (int number = 1; number <= kUeCategories; ++number) {
    const UeCategory& category = ue_category(number);
    for (int cqi = 1; cqi <= kMaxCqi; ++cqi) {
      const CqiEntry entry = cqi_entry(category.cqi_table, cqi);
      EXPECT_LE(entry.codes, category.max_codes);
      EXPECT_LE(entry.block_bits, category.max_block_bits);
      EXPECT_LE(entry.modulation, category.max_modulation);
      EXPECT_TRUE(
          size_index_of(category.size_table, entry.modulation, entry.codes, entry.block_bits));
    }
    EXPECT_TRUE(is_codable({.block_bits = category.max_block_bits},
                           cqi_soft_buffer_bits(category.cqi_table)));
  }
  EXPECT_THROW(ue_category(0), InputError);
  EXPECT_THROW(ue_category(21), InputError);
  EXPECT_THROW(ue_category(14, true), InputError);
}

TEST(UeCategories, WithMimoMatchTheRecalledTableAndTable7a) {
  REQUIRE_REFERENCE_DATA();
  for (const TableRow& row : reference_table("unverified/ue_categories_mimo")) {
    const UeCategory& category = ue_category(row.integer("category"), row.integer("mimo") == 1);
    EXPECT_EQ(category.max_block_bits, row.integer("max_tb_bits"));
    EXPECT_EQ(category.total_soft_bits, row.integer("total_soft_bits"));
    EXPECT_EQ(category.max_modulation, modulation_in(row, "max_bits_per_symbol"));
  }
  std::string tables;
  for (int number = kFirstMimoCategory; number <= kUeCategories; ++number) {
    tables += static_cast<char>('A' + static_cast<int>(ue_category(number).cqi_table));
    const UeCategory& category = ue_category(number, true);
    tables += static_cast<char>('A' + static_cast<int>(category.cqi_table));
    tables += static_cast<char>('H' + static_cast<int>(category.dual_cqi_table.value()));
    tables += ' ';
  }
  EXPECT_EQ(tables, "CCH DDI FCH GDI FFJ GGK ");
}

TEST(CqiTables, ForTwoBlocksMatchThePublishedOnes) {
  REQUIRE_REFERENCE_DATA();
  for (const TableRow& row : reference_table("cqi_tables_dual_stream")) {
    const DualCqiEntry entry =
        dual_cqi_entry(static_cast<DualCqiTable>(row.text("table")[0] - 'H'), row.integer("cqi"));
    EXPECT_EQ(entry.block_bits, row.integer("tb_bits"));
    EXPECT_EQ(entry.modulation, modulation_in(row));
    EXPECT_EQ(entry.spare_sinr_db, row.real("awgn_sinr_difference_db"));
  }
  const std::vector<TableRow> rows = reference_table("proposal_cqi_category_a");
  ASSERT_EQ(std::ssize(rows), kMaxProposalCqi);
  for (const TableRow& row : rows) {
    const ProposalCqiEntry& entry = proposal_cqi_entry(row.integer("cqi"));
    EXPECT_EQ(entry.codes, row.integer("codes"));
    ASSERT_EQ(entry.streams(), row.integer("streams"));
    for (int stream = 0; stream < entry.streams(); ++stream) {
      const std::string beam = stream == 0 ? "primary" : "secondary";
      EXPECT_EQ(entry.block_bits[stream], row.integer(beam + "_tb_bits"));
      EXPECT_EQ(modulation_name(entry.modulation(stream)), row.text(beam + "_modulation"));
    }
  }
  EXPECT_THROW(proposal_cqi_entry(0), std::out_of_range);
}

TEST(FixedReferenceChannels, MatchThePublishedTable) {
  REQUIRE_REFERENCE_DATA();
  const std::vector<TableRow> rows = reference_table("hset_1_to_6");
  ASSERT_EQ(rows.size(), fixed_reference_channels().size());
  for (const TableRow& row : rows) {
    const bool is_qpsk = modulation_in(row) == Modulation::qpsk;
    const std::string name = "hset" + row.text("hset") + (is_qpsk ? "-qpsk" : "-16qam");
    const FixedReferenceChannel& channel = fixed_reference_channel(name);
    EXPECT_EQ(channel.format, (HsdschFormat{modulation_in(row), 1, row.integer("n_codes"),
                                            row.integer("tb_bits"), is_qpsk ? 0 : 6}));
    EXPECT_EQ(channel.inter_tti, row.integer("inter_tti"));
    EXPECT_EQ(channel.soft_buffer_bits, row.integer("soft_bits_per_process"));
    if (!row.text("harq_processes").empty()) {
      EXPECT_EQ(channel.harq_processes, row.integer("harq_processes"));
    }
  }
}

TEST(FixedReferenceChannels, FollowTheirPatterns) {
  const auto pattern = [](std::string_view name) {
    std::string text;
    for (Subframe now{-6}; now.index < 6; ++now) {
      text += fixed_reference_channel(name).is_sent_in(now) ? 'X' : '.';
    }
    return text;
  };
  EXPECT_EQ(pattern("hset1-qpsk"), "X..X..X..X..");
  EXPECT_EQ(pattern("hset2-16qam"), "X.X.X.X.X.X.");
  EXPECT_EQ(pattern("hset4-qpsk"), "X.X...X.X...");
  EXPECT_EQ(pattern("hset5-qpsk"), "XXX...XXX...");
  EXPECT_EQ(pattern("hset6-qpsk"), "XXXXXXXXXXXX");
  EXPECT_THAT([] { fixed_reference_channel("hset4-16qam"); },
              testing::ThrowsMessage<InputError>(testing::HasSubstr("hset6-16qam")));
}

}  // namespace
}  // namespace utralab
