// CHDR, RFNoC's packet format, for a 64-bit bus and a little-endian wire (UHD 4.3, chdr_types.hpp).
#pragma once

#include <bit>
#include <cstdint>
#include <span>

namespace utralab::emulator {

static_assert(std::endian::native == std::endian::little);

using Word = std::uint64_t;
using Words = std::span<const Word>;
using EndpointId = std::uint16_t;

inline constexpr int kWordBytes = sizeof(Word);
inline constexpr int kLog2MaxPacketWords = 10;
inline constexpr int kMaxPacketWords = 1 << kLog2MaxPacketWords;
inline constexpr std::uint32_t kRfnocVersion = 0x0100;

/// `width` bits of `word`, from bit `first` up. At most 32.
constexpr std::uint32_t bit_field(Word word, int first, int width) {
  return static_cast<std::uint32_t>(word >> first & ((Word{1} << width) - 1));
}

constexpr int words_for_bytes(int bytes) { return (bytes + kWordBytes - 1) / kWordBytes; }

enum class PacketType {
  management = 0,
  stream_status = 1,
  stream_command = 2,
  control = 4,
  untimed_data = 6,
  timed_data = 7,
};

struct ChdrHeader {
  PacketType type = PacketType::management;
  int bytes = 0;  ///< With the header.
  EndpointId destination = 0;
  std::uint16_t sequence = 0;
  bool ends_burst = false;
  int metadata_words = 0;

  static ChdrHeader from(Word word) {
    return {.type = static_cast<PacketType>(bit_field(word, 53, 3)),
            .bytes = static_cast<int>(bit_field(word, 16, 16)),
            .destination = static_cast<EndpointId>(word),
            .sequence = static_cast<std::uint16_t>(word >> 32),
            .ends_burst = bit_field(word, 57, 1) != 0,
            .metadata_words = static_cast<int>(bit_field(word, 48, 5))};
  }
  Word word() const {
    return Word{ends_burst} << 57 | static_cast<Word>(type) << 53 |
           static_cast<Word>(metadata_words) << 48 | Word{sequence} << 32 |
           static_cast<Word>(bytes) << 16 | destination;
  }
  bool is_data() const { return type >= PacketType::untimed_data; }
  int payload_word() const { return 1 + int{type == PacketType::timed_data} + metadata_words; }
};

/// The operations of a stream command.
enum class StreamOperation { initialise = 0, ping = 1, resynchronise = 2 };

/// What flow control counts. A packet counts as whole words.
struct FlowCount {
  std::uint64_t bytes = 0;
  std::uint64_t packets = 0;

  void add(Words packet) {
    bytes += packet.size_bytes();
    ++packets;
  }
};

/// Where the FPGA's packets go.
class PacketSink {
 public:
  virtual ~PacketSink() = default;
  /// `packet` is only read during the call.
  virtual void send(Words packet) = 0;
};

}  // namespace utralab::emulator
