#include "common/phy/transport/hsdpcch.h"

#include <algorithm>
#include <bit>
#include <cstdint>
#include <stdexcept>

#include "common/phy/transport/cqi_table.h"

namespace utralab {
namespace {

struct AckWordRow {
  HarqAnswer answer;
  std::uint16_t rel7;  ///< First bit highest.
  std::uint16_t proposal;
};

/// In the order of AckWord.
constexpr std::array<AckWordRow, 8> kAckWordRows{{
    {{HarqFeedback::ack, HarqFeedback::dtx}, 0b1111111111, 0b1111111111},
    {{HarqFeedback::nack, HarqFeedback::dtx}, 0b0000000000, 0b0000000000},
    {{HarqFeedback::ack, HarqFeedback::ack}, 0b1010111101, 0b1110001111},
    {{HarqFeedback::ack, HarqFeedback::nack}, 0b1101010111, 0b1011111100},
    {{HarqFeedback::nack, HarqFeedback::ack}, 0b0111101011, 0b1101110011},
    {{HarqFeedback::nack, HarqFeedback::nack}, 0b1001001000, 0b0000000000},
    {{HarqFeedback::dtx, HarqFeedback::dtx}, 0b0010010010, 0b0010010010},
    {{HarqFeedback::dtx, HarqFeedback::dtx}, 0b0100100100, 0b0100100100},
}};

/// A row for each coded bit, with M(i, 0) lowest.
using CqiBasis = std::array<std::uint16_t, hsdpcch::kCqiBits>;

/// Table 15A.
constexpr CqiBasis kPlainBasis = {0b10001, 0b10010, 0b10011, 0b10100, 0b10101, 0b10110, 0b10111,
                                  0b11000, 0b11001, 0b11010, 0b11011, 0b11100, 0b11101, 0b11110,
                                  0b11111, 0b10000, 0b10000, 0b10000, 0b10000, 0b10000};
/// Table 15C. Type A takes its first ten columns.
constexpr CqiBasis kRel7Basis = {0b00000000001, 0b00000000010, 0b00000001000, 0b00000010000,
                                 0b00000100000, 0b00010000000, 0b10100000000, 0b11000000000,
                                 0b10111000101, 0b11110001011, 0b11100010110, 0b01000101101,
                                 0b00001011011, 0b00010110111, 0b10101101110, 0b01011011100,
                                 0b10110111000, 0b11101110001, 0b01011100010, 0b11111111111};
constexpr CqiBasis kRel7TypeBBasis = [] {
  constexpr std::array kColumns{0, 1, 3, 4, 5, 7, 10};
  CqiBasis basis{};
  for (int i = 0; i < hsdpcch::kCqiBits; ++i) {
    for (int n = 0; n < std::ssize(kColumns); ++n) {
      basis[i] |= static_cast<std::uint16_t>((kRel7Basis[i] >> kColumns[n] & 1) << n);
    }
  }
  return basis;
}();
/// Table 15A and five products of its columns. Type B takes the first seven columns.
constexpr CqiBasis kProposalBasis = {0b0000010001, 0b0000010010, 0b0000110011, 0b0000010100,
                                     0b0001010101, 0b0100010110, 0b0101110111, 0b0000011000,
                                     0b0010011001, 0b1000011010, 0b1010111011, 0b0000011100,
                                     0b0011011101, 0b1100011110, 0b1111111111, 0b0000010000,
                                     0b0000010000, 0b0000010000, 0b0000010000, 0b0000010000};

const CqiBasis& cqi_basis(HsdpcchFormat format, CqiType type) {
  if (type == CqiType::plain) return kPlainBasis;
  if (format == HsdpcchFormat::proposal) return kProposalBasis;
  return type == CqiType::a ? kRel7Basis : kRel7TypeBBasis;
}

/// The value coded has the PCI in its lowest bits, and then the CQI plus an offset.
constexpr int pci_bits(CqiType type) { return type == CqiType::plain ? 0 : 2; }
constexpr int cqi_offset(CqiType type) { return type == CqiType::a ? 0 : 1; }

}  // namespace

std::array<Bit, hsdpcch::kAckBits> ack_word_bits(HsdpcchFormat format, AckWord word) {
  const AckWordRow& row = kAckWordRows[static_cast<int>(word)];
  std::array<Bit, hsdpcch::kAckBits> bits{};
  write_field(bits, format == HsdpcchFormat::rel7 ? row.rel7 : row.proposal);
  return bits;
}

std::span<const AckWord> ack_words_for(int blocks) {
  static constexpr std::array kForOne{AckWord::ack, AckWord::nack};
  static constexpr std::array kForTwo{AckWord::ack_ack, AckWord::ack_nack, AckWord::nack_ack,
                                      AckWord::nack_nack};
  if (blocks == 1) return kForOne;
  return kForTwo;
}

HarqAnswer answer_in(AckWord word) { return kAckWordRows[static_cast<int>(word)].answer; }

AckWord ack_word_of(const HarqAnswer& answer) {
  if (answer[0] == HarqFeedback::dtx) throw std::invalid_argument("silence has no code word");
  return static_cast<AckWord>(std::ranges::find(kAckWordRows, answer, &AckWordRow::answer) -
                              kAckWordRows.begin());
}

void encode_report(HsdpcchFormat format, const CqiReport& report,
                   std::span<Bit, hsdpcch::kCqiBits> out) {
  if (report.cqi < 0 || report.cqi > (report.type == CqiType::a ? kMaxTypeACqi : kMaxCqi) ||
      report.pci < 0 || report.pci >= 1 << pci_bits(report.type)) {
    throw std::out_of_range("a CQI is from 0 to 30, or to 255 in type A, and a PCI from 0 to 3");
  }
  const auto value = static_cast<unsigned>(
      (report.cqi + cqi_offset(report.type)) << pci_bits(report.type) | report.pci);
  const CqiBasis& basis = cqi_basis(format, report.type);
  for (int i = 0; i < hsdpcch::kCqiBits; ++i) out[i] = std::popcount(value & basis[i]) & 1;
}

CqiDecoder::CqiDecoder(HsdpcchFormat format, CqiType type)
    : type_(type), code_(cqi_basis(format, type), report_bits(type)) {}

CqiDecision CqiDecoder::decode(std::span<const float, hsdpcch::kCqiBits> soft) const {
  const int precoders = 1 << pci_bits(type_);
  const BlockCode::Decision best =
      code_.decode(soft, cqi_offset(type_) * precoders, code_.value_count() - 1);
  return {{best.value / precoders - cqi_offset(type_), type_, best.value % precoders},
          best.correlation};
}

}  // namespace utralab
