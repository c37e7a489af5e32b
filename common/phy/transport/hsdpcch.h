// HS-DPCCH coding (TS 25.212 4.7.2 and 4.7.3), and the RAN1 proposal that came before it for MIMO.
#pragma once

#include <array>
#include <span>

#include "common/base/bits.h"
#include "common/fec/block_code.h"
#include "common/phy/link_config.h"
#include "common/phy/physical/dedicated_channels.h"

namespace utralab {

/// For the primary and the secondary block. One that the UE did not hear of has DTX.
using HarqAnswer = std::array<HarqFeedback, 2>;

/// What an ACK field can carry. The joint words name the primary block first.
enum class AckWord { ack, nack, ack_ack, ack_nack, nack_ack, nack_nack, pre, post };

/// Tables 15 and 15B, or the proposal's Table 2. They differ only in the joint words.
std::array<Bit, hsdpcch::kAckBits> ack_word_bits(HsdpcchFormat format, AckWord word);
/// The words that answer one or two blocks.
std::span<const AckWord> ack_words_for(int blocks);
/// PRE and POST answer nothing.
HarqAnswer answer_in(AckWord word);
/// Throws std::invalid_argument for an answer whose primary block has DTX.
AckWord ack_word_of(const HarqAnswer& answer);

/// Without MIMO a report is a plain CQI in the (20,5) code. With MIMO it has a PCI too. Type A, in
/// a (20,10) code, may ask for two blocks. Type B, in a (20,7) code, is always for one.
enum class CqiType { plain, a, b };

inline constexpr int kMaxTypeACqi = 255;

struct CqiReport {
  int cqi = 0;  ///< To 30, or to kMaxTypeACqi.
  CqiType type = CqiType::plain;
  int pci = 0;  ///< To 3; 0 in a plain report.

  bool operator==(const CqiReport&) const = default;
};

constexpr int report_bits(CqiType type) {
  if (type == CqiType::plain) return 5;
  return type == CqiType::a ? 10 : 7;
}

/// Throws std::out_of_range for a field beyond its type's range. It does not allocate.
void encode_report(HsdpcchFormat format, const CqiReport& report,
                   std::span<Bit, hsdpcch::kCqiBits> out);
inline void encode_cqi(int cqi, std::span<Bit, hsdpcch::kCqiBits> out) {
  encode_report(HsdpcchFormat::rel7, {cqi}, out);
}

struct CqiDecision : CqiReport {
  /// The sum of soft[i] * bit_level(bit i of the code word), in the units of the soft values.
  float correlation = 0;
};

class CqiDecoder {
 public:
  explicit CqiDecoder(HsdpcchFormat format = HsdpcchFormat::rel7, CqiType type = CqiType::plain);

  /// The most likely of the type's reports. Soft values are positive for a 0.
  CqiDecision decode(std::span<const float, hsdpcch::kCqiBits> soft) const;

 private:
  CqiType type_;
  BlockCode code_;
};

}  // namespace utralab
