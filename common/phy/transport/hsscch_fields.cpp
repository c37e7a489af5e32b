// The information field mapping of hsscch.h (TS 25.212 4.6.2 and 4.6.3).
#include <algorithm>
#include <cstdlib>
#include <stdexcept>

#include "common/phy/transport/hsdsch_format.h"
#include "common/phy/transport/hsscch.h"

namespace utralab {
namespace {

constexpr int kSignalledHarqProcesses = 8;

int code_offset_indicator(const HsscchMessage& message) {
  return std::abs(message.first_code - 1 - message.codes / 8 * 15);
}

/// Whether the last bit of the code set tells 16QAM from 64QAM.
bool borrows_offset_bit(bool is_qam, const HsscchAddress& address) {
  return is_qam && address.qam64_configured;
}

bool in_range(int value, int low, int high) { return value >= low && value <= high; }

}  // namespace

bool can_signal(const HsscchMessage& message, const HsscchAddress& address) {
  if (!in_range(message.codes, 1, kMaxHsPdschCodes) ||
      !in_range(message.first_code, 1, kMaxHsPdschCodes + 1 - message.codes) ||
      !in_range(message.size_index, 0, kSizeIndices) ||
      !in_range(message.harq_process, 0, kSignalledHarqProcesses - 1) ||
      !in_range(message.redundancy_version, 0, kRedundancyVersions - 1)) {
    return false;
  }
  if (borrows_offset_bit(message.modulation != Modulation::qpsk, address)) {
    return (code_offset_indicator(message) & 1) == (address.hsscch_number & 1);
  }
  return message.modulation != Modulation::qam64;
}

HsscchFields hsscch_fields_of(const HsscchMessage& message, const HsscchAddress& address) {
  if (!can_signal(message, address)) {
    throw std::invalid_argument("this HS-SCCH cannot carry the message");
  }
  const bool is_qam = message.modulation != Modulation::qpsk;
  const int group = std::min(message.codes - 1, 15 - message.codes);
  int offset = code_offset_indicator(message);
  if (borrows_offset_bit(is_qam, address)) {
    offset = (offset & ~1) | (message.modulation == Modulation::qam64 ? 1 : 0);
  }
  const int part1 = group << 5 | offset << 1 | (is_qam ? 1 : 0);
  const int part2 = message.size_index << 7 | message.harq_process << 4 |
                    message.redundancy_version << 1 | (message.new_data ? 1 : 0);
  return {static_cast<std::uint32_t>(part1), static_cast<std::uint32_t>(part2)};
}

std::optional<HsscchMessage> hsscch_message_of(const HsscchFields& fields,
                                               const HsscchAddress& address) {
  const int part1 = static_cast<int>(fields.part1);
  const int part2 = static_cast<int>(fields.part2);
  const bool is_qam = (part1 & 1) != 0;
  const int group = part1 >> 5;
  int offset = part1 >> 1 & 15;
  Modulation modulation = is_qam ? Modulation::qam16 : Modulation::qpsk;
  if (borrows_offset_bit(is_qam, address)) {
    if ((offset & 1) != 0) modulation = Modulation::qam64;
    offset = (offset & ~1) | (address.hsscch_number & 1);
  }
  const bool under_eight_codes = group + offset < 15;
  const HsscchMessage message = {.modulation = modulation,
                                 .first_code = under_eight_codes ? offset + 1 : 16 - offset,
                                 .codes = under_eight_codes ? group + 1 : 15 - group,
                                 .size_index = part2 >> 7,
                                 .harq_process = part2 >> 4 & 7,
                                 .redundancy_version = part2 >> 1 & 7,
                                 .new_data = (part2 & 1) != 0};
  if (!can_signal(message, address) || hsscch_fields_of(message, address) != fields) {
    return std::nullopt;
  }
  return message;
}

}  // namespace utralab
