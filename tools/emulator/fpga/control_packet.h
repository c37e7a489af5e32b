// A CHDR control transaction (ctrl_payload in UHD 4.3's chdr_types.cpp).
#pragma once

#include <algorithm>
#include <array>
#include <optional>

#include "tools/emulator/fpga/timekeeper.h"
#include "tools/emulator/wire/chdr.h"

namespace utralab::emulator {

enum class ControlOperation { sleep = 0, write = 1, read = 2, block_write = 4, block_read = 5 };

struct ControlPacket {
  EndpointId destination = 0;
  EndpointId source = 0;
  std::uint32_t destination_port = 0;
  std::uint32_t source_port = 0;
  std::uint32_t sequence = 0;
  bool is_acknowledgement = false;
  bool failed = false;
  std::optional<Timestamp> time{};
  ControlOperation operation = ControlOperation::write;
  std::uint32_t address = 0;
  int values = 1;
  std::array<std::uint32_t, 15> data{};

  /// Empty if `packet` is too short for what it says.
  static std::optional<ControlPacket> from(Words packet) {
    const Word first = packet[1];
    const std::size_t start = 2 + bit_field(first, 30, 1);
    const auto values = static_cast<int>(bit_field(first, 20, 4));
    if (values == 0 || packet.size() < start + 1 + values / 2) return std::nullopt;
    ControlPacket result{
        .destination = ChdrHeader::from(packet[0]).destination,
        .source = static_cast<EndpointId>(first >> 32),
        .destination_port = bit_field(first, 0, 10),
        .source_port = bit_field(first, 10, 10),
        .sequence = bit_field(first, 24, 6),
        .is_acknowledgement = bit_field(first, 31, 1) != 0,
        .operation = static_cast<ControlOperation>(bit_field(packet[start], 24, 4)),
        .address = bit_field(packet[start], 0, 20),
        .values = values};
    if (start == 3) result.time = packet[2];
    for (int i = 1; i <= values; ++i) {
      result.data[i - 1] = bit_field(packet[start + i / 2], i % 2 * 32, 32);
    }
    return result;
  }

  void send_to(PacketSink& host) const {
    constexpr Word kAllBytes = 0xF;
    std::array<Word, 11> packet{};
    packet[1] = Word{source} << 32 | Word{is_acknowledgement} << 31 | Word{time.has_value()} << 30 |
                sequence << 24 | static_cast<Word>(values) << 20 | source_port << 10 |
                destination_port;
    packet[2] = time.value_or(0);
    const int start = time ? 3 : 2;
    packet[start] =
        Word{failed} << 30 | static_cast<Word>(operation) << 24 | kAllBytes << 20 | address;
    for (int i = 1; i <= values; ++i) packet[start + i / 2] |= Word{data[i - 1]} << (i % 2 * 32);
    const int words = start + 1 + values / 2;
    packet[0] = ChdrHeader{PacketType::control, words * kWordBytes, destination}.word();
    host.send(Words(packet).first(words));
  }
};

}  // namespace utralab::emulator
