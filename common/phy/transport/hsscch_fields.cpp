// The information field mapping of hsscch.h (TS 25.212 4.6.2, 4.6.3, 4.6B.2 and 4.6B.3).
#include <algorithm>
#include <array>
#include <cstdlib>
#include <stdexcept>

#include "common/phy/transport/hsdsch_layout.h"
#include "common/phy/transport/hsscch.h"

namespace utralab {
namespace {

constexpr int kSignalledHarqProcesses = 8;
constexpr int kSignalledPrecoders = 4;

/// The modulation field, and the value of the code set's last bit where that extends it.
struct ModulationCode {
  Modulation primary;
  std::optional<Modulation> secondary;
  int field;
  std::optional<int> borrowed_bit{};
};

constexpr std::array<ModulationCode, 2> kType1Codes{
    {{Modulation::qpsk, {}, 0}, {Modulation::qam16, {}, 1}}};
constexpr std::array<ModulationCode, 3> kType1CodesWith64Qam{
    {{Modulation::qpsk, {}, 0}, {Modulation::qam16, {}, 1, 0}, {Modulation::qam64, {}, 1, 1}}};
/// Table 14, with the rows that need 64QAM last.
constexpr std::array<ModulationCode, 9> kType3Codes{{
    {Modulation::qpsk, {}, 0b000},
    {Modulation::qam16, {}, 0b100},
    {Modulation::qpsk, Modulation::qpsk, 0b011},
    {Modulation::qam16, Modulation::qpsk, 0b110},
    {Modulation::qam16, Modulation::qam16, 0b111},
    {Modulation::qam64, {}, 0b101, 1},
    {Modulation::qam64, Modulation::qpsk, 0b101, 0},
    {Modulation::qam64, Modulation::qam16, 0b001},
    {Modulation::qam64, Modulation::qam64, 0b010},
}};
constexpr int kType3CodesWithout64Qam = 5;

std::span<const ModulationCode> modulation_codes(const HsscchAddress& address) {
  if (address.mimo) {
    return std::span(kType3Codes)
        .first(address.qam64_configured ? kType3Codes.size() : kType3CodesWithout64Qam);
  }
  if (address.qam64_configured) return kType1CodesWith64Qam;
  return kType1Codes;
}

const ModulationCode* code_of(const HsscchMessage& message, const HsscchAddress& address) {
  for (const ModulationCode& code : modulation_codes(address)) {
    const bool secondary_fits =
        message.secondary ? code.secondary == message.secondary->modulation : !code.secondary;
    if (code.primary == message.modulation && secondary_fits) return &code;
  }
  return nullptr;
}

/// Part 1, which is the code set, the modulation field and, in type 3, the precoder.
struct Part1Fields {
  Part1Fields(std::uint32_t bits, bool mimo) {
    const int part1 = static_cast<int>(bits);
    const int code_set = part1 >> (mimo ? 5 : 1);
    group = code_set >> 4;
    offset = code_set & 15;
    modulation = mimo ? part1 >> 2 & 7 : part1 & 1;
    precoder = mimo ? part1 & 3 : 0;
  }

  const ModulationCode* code_among(std::span<const ModulationCode> codes) const {
    for (const ModulationCode& code : codes) {
      if (code.field == modulation && code.borrowed_bit.value_or(offset & 1) == (offset & 1)) {
        return &code;
      }
    }
    return nullptr;
  }

  int group;
  int offset;
  int modulation;
  int precoder;
};

int code_offset_indicator(const HsscchMessage& message) {
  return std::abs(message.first_code - 1 - message.codes / 8 * 15);
}

bool in_range(int value, int low, int high) { return value >= low && value <= high; }

bool is_in_range(const HsscchMessage& block, bool mimo) {
  return in_range(block.codes, 1, kMaxHspdschCodes) &&
         in_range(block.first_code, 1, kMaxHspdschCodes + 1 - block.codes) &&
         in_range(block.size_index, 0, kSizeIndices) &&
         in_range(block.harq_process, 0,
                  (mimo ? kMimoHarqProcesses : kSignalledHarqProcesses) - 1) &&
         in_range(block.redundancy_version, 0,
                  (mimo ? kMimoRedundancyVersions : kRedundancyVersions) - 1) &&
         in_range(block.precoder, 0, mimo ? kSignalledPrecoders - 1 : 0) &&
         !(mimo && block.new_data);
}

int part2_of(const HsscchMessage& message, bool mimo) {
  if (!mimo) {
    return message.size_index << 7 | message.harq_process << 4 | message.redundancy_version << 1 |
           (message.new_data ? 1 : 0);
  }
  const int process_and_version = message.harq_process << 2 | message.redundancy_version;
  if (!message.secondary) return message.size_index << 6 | process_and_version;
  return message.size_index << 14 | message.secondary->size_index << 8 | process_and_version << 2 |
         message.secondary->redundancy_version;
}

/// `message` already tells whether there is a secondary block.
void read_part2(int part2, bool mimo, HsscchMessage& message) {
  const auto take = [&part2](int bits) {
    const int field = part2 & ((1 << bits) - 1);
    part2 >>= bits;
    return field;
  };
  if (!mimo) message.new_data = take(1) != 0;
  if (message.secondary) message.secondary->redundancy_version = take(2);
  message.redundancy_version = take(mimo ? 2 : 3);
  message.harq_process = take(mimo ? 4 : 3);
  if (message.secondary) message.secondary->size_index = take(6);
  message.size_index = part2;
}

}  // namespace

HsscchMessage HsscchMessage::block(int n) const {
  HsscchMessage alone = *this;
  alone.secondary.reset();
  if (n == 1 && secondary) {
    alone.modulation = secondary->modulation;
    alone.size_index = secondary->size_index;
    alone.harq_process = partner_process(harq_process);
    alone.redundancy_version = secondary->redundancy_version;
    alone.precoder = kSignalledPrecoders - 1 - precoder;  // w4 = -w2.
  }
  return alone;
}

bool can_signal(const HsscchMessage& message, const HsscchAddress& address) {
  const ModulationCode* code = code_of(message, address);
  if (code == nullptr || !is_in_range(message, address.mimo) ||
      !is_in_range(message.block(1), address.mimo)) {
    return false;
  }
  return !code->borrowed_bit || (code_offset_indicator(message) & 1) == (address.hsscch_number & 1);
}

HsscchFields hsscch_fields_of(const HsscchMessage& message, const HsscchAddress& address) {
  if (!can_signal(message, address)) {
    throw std::invalid_argument("this HS-SCCH cannot carry the message");
  }
  const ModulationCode& code = *code_of(message, address);
  const int group = std::min(message.codes - 1, 15 - message.codes);
  int offset = code_offset_indicator(message);
  if (code.borrowed_bit) offset = (offset & ~1) | *code.borrowed_bit;
  const int code_set = group << 4 | offset;
  const int part1 = address.mimo ? code_set << 5 | code.field << 2 | message.precoder
                                 : code_set << 1 | code.field;
  return {static_cast<std::uint32_t>(part1),
          static_cast<std::uint32_t>(part2_of(message, address.mimo))};
}

std::optional<HsscchMessage> hsscch_message_of(const HsscchFields& fields,
                                               const HsscchAddress& address) {
  const Part1Fields part1(fields.part1, address.mimo);
  const ModulationCode* code = part1.code_among(modulation_codes(address));
  if (code == nullptr) return std::nullopt;
  const int offset =
      code->borrowed_bit ? (part1.offset & ~1) | (address.hsscch_number & 1) : part1.offset;
  const bool under_eight_codes = part1.group + offset < 15;
  HsscchMessage message = {.modulation = code->primary,
                           .first_code = under_eight_codes ? offset + 1 : 16 - offset,
                           .codes = under_eight_codes ? part1.group + 1 : 15 - part1.group,
                           .precoder = part1.precoder};
  if (code->secondary) message.secondary = HsscchSecondary{*code->secondary};
  read_part2(static_cast<int>(fields.part2), address.mimo, message);
  if (!can_signal(message, address) || hsscch_fields_of(message, address) != fields) {
    return std::nullopt;
  }
  return message;
}

int precoder_in_mimo_part1(std::uint32_t part1) { return static_cast<int>(part1 & 3); }

int blocks_in_mimo_part1(std::uint32_t part1) {
  // The table has a row for every value.
  return Part1Fields(part1, true).code_among(kType3Codes)->secondary ? 2 : 1;
}

int redundancy_version_from_mimo(const HsdschFormat& format, int mimo_version) {
  using Versions = std::array<int, kMimoRedundancyVersions>;
  // For N_sys / N_data under a half, and from a half on.
  constexpr std::array<Versions, 2> kOfQpsk{{{0, 2, 4, 6}, {0, 3, 7, 4}}};
  constexpr std::array<Versions, 2> kOfQam{{{0, 2, 5, 6}, {0, 3, 1, 5}}};
  const bool high_rate = 2 * CodeBlocks(format.block_bits).stream_bits() >= format.channel_bits();
  return (format.modulation == Modulation::qpsk ? kOfQpsk : kOfQam)[high_rate ? 1 : 0].at(
      mimo_version);
}

}  // namespace utralab
