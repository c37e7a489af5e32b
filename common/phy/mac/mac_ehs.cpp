#include "common/phy/mac/mac_ehs.h"

#include <algorithm>
#include <stdexcept>

#include "common/base/air_time.h"

namespace utralab {
namespace {

// Each SDU's header is LCH-ID (4 bits), L (11) and F (1), which is 1 in the last. The first has
// TSN (6) and SI (2) before its F.
constexpr int kChannelBits = 4;
constexpr int kLengthBits = 11;
constexpr int kTsnBits = 6;

}  // namespace

MacEhsBuilder::MacEhsBuilder(int tsn, int block_bits) : block_bytes_(block_bits / 8) {
  pdu_.tsn = floor_mod(tsn, kTsnModulus);
}

int MacEhsBuilder::add(const MacEhsSdu& sdu, int offset) {
  const int size = static_cast<int>(sdu.bytes.size());
  if (size > kMaxSduBytes || offset < 0 || offset >= size || (offset > 0 && pdu_.count > 0) ||
      sdu.logical_channel < 0 || sdu.logical_channel >= 1 << kChannelBits) {
    throw std::invalid_argument("a MAC-ehs SDU's size, offset or logical channel is out of range");
  }
  const int room = block_bytes_ - payload_bytes_ - mac_ehs_header_bytes(pdu_.count + 1);
  if (room < 1 || pdu_.count == kMaxSdusPerPdu) return 0;
  const int taken = std::min(size - offset, room);
  if (offset > 0) pdu_.continues_sdu = true;
  pdu_.ends_unfinished = offset + taken < size;
  pdu_.entries[pdu_.count++] = {sdu.logical_channel, sdu.bytes.subspan(offset, taken)};
  payload_bytes_ += taken;
  return taken;
}

void MacEhsBuilder::write(std::span<Bit> block) const {
  if (pdu_.count == 0 || std::ssize(block) < 8 * block_bytes_) {
    throw std::invalid_argument("a MAC-ehs PDU needs an SDU, and a block of its size");
  }
  const auto take = [&block](std::size_t bits) {
    const std::span<Bit> field = block.first(bits);
    block = block.subspan(bits);
    return field;
  };
  for (int n = 0; n < pdu_.count; ++n) {
    write_field(take(kChannelBits), pdu_.entries[n].logical_channel);
    write_field(take(kLengthBits), pdu_.entries[n].bytes.size());
    if (n == 0) {
      write_field(take(kTsnBits), pdu_.tsn);
      write_field(take(1), pdu_.ends_unfinished ? 1 : 0);
      write_field(take(1), pdu_.continues_sdu ? 1 : 0);
    }
    write_field(take(1), n + 1 == pdu_.count ? 1 : 0);
  }
  for (const MacEhsSdu& sdu : pdu_.sdus()) unpack_bytes(sdu.bytes, take(8 * sdu.bytes.size()));
  std::ranges::fill(block, Bit{0});
}

std::optional<MacEhsPdu> parse_mac_ehs(std::span<const Byte> bytes) {
  MacEhsPdu pdu;
  std::array<std::size_t, kMaxSdusPerPdu> lengths{};
  for (bool is_last = false; !is_last; ++pdu.count) {
    const std::size_t header_bytes = pdu.count == 0 ? 3 : 2;
    if (pdu.count == kMaxSdusPerPdu || bytes.size() < header_bytes) return std::nullopt;
    pdu.entries[pdu.count].logical_channel = bytes[0] >> 4;
    lengths[pdu.count] = (bytes[0] & 0xf) << 7 | bytes[1] >> 1;
    if (pdu.count == 0) {
      pdu.tsn = (bytes[1] & 1) << 5 | bytes[2] >> 3;
      pdu.ends_unfinished = (bytes[2] & 4) != 0;
      pdu.continues_sdu = (bytes[2] & 2) != 0;
    }
    is_last = (bytes[header_bytes - 1] & 1) != 0;
    bytes = bytes.subspan(header_bytes);
  }
  for (int n = 0; n < pdu.count; ++n) {
    if (lengths[n] == 0 || lengths[n] > bytes.size()) return std::nullopt;
    pdu.entries[n].bytes = bytes.first(lengths[n]);
    bytes = bytes.subspan(lengths[n]);
  }
  return pdu;
}

MacEhsReassembler::MacEhsReassembler() { partial_.reserve(kMaxSduBytes); }

void MacEhsReassembler::receive(const MacEhsPdu& pdu, SduSink& sink) {
  for (int n = 0; n < pdu.count; ++n) {
    const MacEhsSdu& entry = pdu.entries[n];
    const bool has_start = n > 0 || !pdu.continues_sdu;
    const bool has_end = n + 1 < pdu.count || !pdu.ends_unfinished;
    if (has_start) {
      reset();
      partial_channel_ = entry.logical_channel;
      if (has_end) {
        sink.deliver(entry);
        continue;
      }
    } else if (partial_.empty() || entry.logical_channel != partial_channel_ ||
               partial_.size() + entry.bytes.size() > kMaxSduBytes) {
      reset();
      continue;
    }
    partial_.insert(partial_.end(), entry.bytes.begin(), entry.bytes.end());
    if (has_end) {
      sink.deliver({partial_channel_, partial_});
      reset();
    }
  }
}

}  // namespace utralab
