// The MAC-ehs PDU of one priority queue (TS 25.321 9.1.4 and 9.2.2): building with segmentation,
// parsing, and reassembly (11.6.4.6).
#pragma once

#include <array>
#include <optional>
#include <span>
#include <vector>

#include "common/phy/mac/byte_packing.h"
#include "common/phy/transport/hsdsch_format.h"

namespace utralab {

inline constexpr int kTsnModulus = 64;
inline constexpr int kMaxPduBytes = kMaxBlockBits / 8;
inline constexpr int kMaxSduBytes = 2047;  ///< The largest L.
inline constexpr int kMaxSdusPerPdu = 26;
inline constexpr int kPacketChannel = 5;  ///< The logical channel of IP packets.

/// For a PDU of `sdus` SDUs or segments.
constexpr int mac_ehs_header_bytes(int sdus) { return 1 + 2 * sdus; }

/// An SDU or a segment of one. It does not own its bytes.
struct MacEhsSdu {
  int logical_channel = 0;  ///< LCH-ID, 0 to 15.
  std::span<const Byte> bytes;
};

struct MacEhsPdu {
  int tsn = 0;
  bool continues_sdu = false;    ///< SI, low bit: the first entry lacks the start of its SDU.
  bool ends_unfinished = false;  ///< SI, high bit: the last entry lacks the end of its SDU.
  int count = 0;
  std::array<MacEhsSdu, kMaxSdusPerPdu> entries;

  std::span<const MacEhsSdu> sdus() const { return std::span(entries).first(count); }
};

/// Fills one transport block. The bytes of the SDUs must live until write().
class MacEhsBuilder {
 public:
  /// `tsn` is taken modulo 64.
  MacEhsBuilder(int tsn, int block_bits);

  /// Adds what fits of `sdu`, of 1 to kMaxSduBytes bytes, from byte `offset` on, and returns how
  /// many bytes that was. What is left must open the next PDU: only there may `offset` be above 0.
  int add(const MacEhsSdu& sdu, int offset = 0);

  /// Writes header, SDUs and padding. At least one add() must have taken something.
  void write(std::span<Bit> block) const;

 private:
  MacEhsPdu pdu_;
  int block_bytes_;
  int payload_bytes_ = 0;
};

/// The result points into `bytes`. Empty where the header is malformed or claims too much.
std::optional<MacEhsPdu> parse_mac_ehs(std::span<const Byte> bytes);

/// Takes whole SDUs. Their bytes live only for the call.
class SduSink {
 public:
  virtual ~SduSink() = default;
  virtual void deliver(const MacEhsSdu& sdu) = 0;
};

/// Joins segments. An SDU with a missing segment, or of more than kMaxSduBytes, is dropped.
class MacEhsReassembler {
 public:
  MacEhsReassembler();

  /// Takes PDUs of consecutive TSNs. Call reset() at each gap.
  void receive(const MacEhsPdu& pdu, SduSink& sink);
  void reset() { partial_.clear(); }

 private:
  std::vector<Byte> partial_;
  int partial_channel_ = 0;
};

}  // namespace utralab
