#include "common/phy/transport/hsdpcch.h"

#include <fmt/core.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <numeric>

#include "common/base/random.h"
#include "common/phy/transport/cqi_table.h"
#include "tests/support/reference_data.h"

namespace utralab {
namespace {

TEST(Hsdpcch, CqiWordsMatchTable15A) {
  REQUIRE_REFERENCE_DATA();
  const std::vector<TableRow> basis = reference_table("cqi_basis_20_5");
  std::array<Bit, hsdpcch::kCqiBits> word{};
  for (int cqi = 0; cqi <= kMaxCqi; ++cqi) {
    encode_cqi(cqi, word);
    for (int i = 0; i < hsdpcch::kCqiBits; ++i) {
      int sum = 0;
      for (int n = 0; n < 5; ++n) {
        sum += ((cqi + 1) >> n & 1) * basis[i].integer(fmt::format("m{}", n));
      }
      EXPECT_EQ(word[i], sum % 2);
    }
  }
  EXPECT_THROW(encode_cqi(31, word), std::out_of_range);
}

TEST(Hsdpcch, CqiSurvivesThreeWrongBits) {
  const CqiDecoder decoder;
  for (int cqi = 0; cqi <= kMaxCqi; ++cqi) {
    std::array<Bit, hsdpcch::kCqiBits> word{};
    encode_cqi(cqi, word);
    std::array<float, hsdpcch::kCqiBits> soft{};
    for (int i = 0; i < hsdpcch::kCqiBits; ++i) soft[i] = 2 * bit_level(word[i]);
    for (int n = 0; n < 3; ++n) soft[(cqi + 7 * n) % hsdpcch::kCqiBits] *= -1;
    const CqiDecision decision = decoder.decode(soft);
    EXPECT_EQ(decision.cqi, cqi);
    EXPECT_FLOAT_EQ(decision.correlation, 28);
  }
}

TEST(Hsdpcch, NeverDecodesTheUnusedWord) {
  std::array<float, hsdpcch::kCqiBits> soft{};
  soft.fill(1);
  EXPECT_GE(CqiDecoder().decode(soft).cqi, 0);
}

TEST(MimoHsdpcch, AckWordsMatchTable15B) {
  REQUIRE_REFERENCE_DATA();
  const auto feedback = [](const std::string& cell) {
    if (cell.empty()) return HarqFeedback::dtx;
    return cell == "1" ? HarqFeedback::ack : HarqFeedback::nack;
  };
  for (const TableRow& row : reference_table("harq_ack_codewords")) {
    const HarqAnswer answer{feedback(row.text("ack_primary")), feedback(row.text("ack_secondary"))};
    const AckWord word = row.integer("pre") == 1    ? AckWord::pre
                         : row.integer("post") == 1 ? AckWord::post
                                                    : ack_word_of(answer);
    EXPECT_EQ(answer_in(word), answer);
    for (int i = 0; i < hsdpcch::kAckBits; ++i) {
      EXPECT_EQ(ack_word_bits(HsdpcchFormat::rel7, word)[i], row.integer(fmt::format("w{}", i)));
    }
  }
}

TEST(MimoHsdpcch, AckWordsMatchTheProposalsTable2) {
  using Word = std::array<Bit, hsdpcch::kAckBits>;
  const auto bits = [](AckWord word) { return ack_word_bits(HsdpcchFormat::proposal, word); };
  EXPECT_EQ(bits(AckWord::ack), (Word{1, 1, 1, 1, 1, 1, 1, 1, 1, 1}));
  EXPECT_EQ(bits(AckWord::nack), Word{});
  EXPECT_EQ(bits(AckWord::ack_ack), (Word{1, 1, 1, 0, 0, 0, 1, 1, 1, 1}));
  EXPECT_EQ(bits(AckWord::ack_nack), (Word{1, 0, 1, 1, 1, 1, 1, 1, 0, 0}));
  EXPECT_EQ(bits(AckWord::nack_ack), (Word{1, 1, 0, 1, 1, 1, 0, 0, 1, 1}));
  EXPECT_EQ(bits(AckWord::nack_nack), Word{});
  EXPECT_EQ(bits(AckWord::pre), (Word{0, 0, 1, 0, 0, 1, 0, 0, 1, 0}));
  EXPECT_EQ(bits(AckWord::post), (Word{0, 1, 0, 0, 1, 0, 0, 1, 0, 0}));
}

struct PublishedCode {
  HsdpcchFormat format;
  CqiType type;
  const char* table;
  std::vector<int> columns;
  int distance;
};

std::vector<PublishedCode> published_codes() {
  using enum HsdpcchFormat;
  const char* const proposed = "proposal_pci_cqi_basis_20_10";
  return {{rel7, CqiType::a, "pci_cqi_basis_20_10", {0, 1, 2, 3, 4, 5, 6, 7, 8, 9}, 6},
          {rel7, CqiType::b, "pci_cqi_basis_20_10", {0, 1, 3, 4, 5, 7, 10}, 8},
          {proposal, CqiType::a, proposed, {0, 1, 2, 3, 4, 5, 6, 7, 8, 9}, 4},
          {proposal, CqiType::b, proposed, {0, 1, 2, 3, 4, 5, 6}, 4}};
}

std::vector<CqiReport> all_reports(CqiType type) {
  std::vector<CqiReport> reports;
  for (int cqi = 0; cqi <= (type == CqiType::a ? 255 : 30); ++cqi) {
    for (int pci = 0; pci < 4; ++pci) reports.push_back({cqi, type, pci});
  }
  return reports;
}

TEST(MimoHsdpcch, ReportsMatchThePublishedBases) {
  REQUIRE_REFERENCE_DATA();
  std::array<Bit, hsdpcch::kCqiBits> word{};
  for (const PublishedCode& code : published_codes()) {
    std::vector<std::vector<int>> basis;
    for (const TableRow& row : reference_table(code.table)) {
      basis.emplace_back();
      for (const int n : code.columns) basis.back().push_back(row.integer(fmt::format("m{}", n)));
    }
    int least_weight = hsdpcch::kCqiBits;
    for (const CqiReport& report : all_reports(code.type)) {
      std::vector<int> a{report.pci & 1, report.pci >> 1};
      const int cqi_bits = code.type == CqiType::a ? report.cqi : report.cqi + 1;
      for (int n = 0; a.size() < code.columns.size(); ++n) a.push_back(cqi_bits >> n & 1);
      encode_report(code.format, report, word);
      for (int i = 0; i < hsdpcch::kCqiBits; ++i) {
        ASSERT_EQ(word[i], std::inner_product(a.begin(), a.end(), basis[i].begin(), 0) % 2);
      }
      const int weight = std::accumulate(word.begin(), word.end(), 0);
      if (weight > 0) least_weight = std::min(least_weight, weight);
    }
    EXPECT_EQ(least_weight, code.distance) << code.table << code.columns.size();
  }
  EXPECT_THROW(encode_report({}, {256, CqiType::a}, word), std::out_of_range);
  EXPECT_THROW(encode_report({}, {31, CqiType::b}, word), std::out_of_range);
  EXPECT_THROW(encode_report({}, {1, CqiType::b, 4}, word), std::out_of_range);
}

TEST(MimoHsdpcch, TheDecoderFindsTheNearestReport) {
  Random random(4);
  for (const PublishedCode& code : published_codes()) {
    const CqiDecoder decoder(code.format, code.type);
    const std::vector<CqiReport> reports = all_reports(code.type);
    for (int trial = 0; trial < 30; ++trial) {
      std::array<float, hsdpcch::kCqiBits> soft{};
      for (float& value : soft) value = static_cast<float>(random.normal());
      const auto distance = [&](const CqiReport& report) {
        std::array<Bit, hsdpcch::kCqiBits> word{};
        encode_report(code.format, report, word);
        double sum = 0;
        for (int i = 0; i < hsdpcch::kCqiBits; ++i)
          sum += std::pow(soft[i] - bit_level(word[i]), 2);
        return sum;
      };
      EXPECT_EQ(CqiReport(decoder.decode(soft)), std::ranges::min(reports, {}, distance));
    }
  }
}

}  // namespace
}  // namespace utralab
