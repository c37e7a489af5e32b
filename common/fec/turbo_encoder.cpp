#include "common/fec/turbo_encoder.h"

#include <fmt/format.h>

#include <algorithm>
#include <cstring>

#include "common/base/error.h"
#include "common/fec/packed_bits.h"
#include "common/fec/turbo_interleaver.h"

namespace utralab {
namespace {

constexpr std::size_t kWordBits = 64;
using PackedBlock = std::array<std::uint64_t, kMaxTurboBlockBits / kWordBits + 1>;

/// A block's bits are interleaved as one bit of each byte, so eight blocks share each look-up.
constexpr std::size_t kBlocksPerByte = 8;

/// A sequence times D^delay, given its word before.
constexpr std::uint64_t delayed(std::uint64_t word, std::uint64_t before, int delay) {
  return word << delay | before >> (kWordBits - delay);
}

/// Divides by g0 = 1 + D^2 + D^3, which gives the bits that enter the shift register. Since
/// g0 (1 + D^2 + D^3 + D^4) = 1 + D^7, that is a product and then a running sum of every seventh
/// bit.
void divide_by_feedback(std::span<std::uint64_t> words) {
  constexpr std::uint64_t kEverySeventh = 0x8102040810204081;
  std::uint64_t input_before = 0;
  std::uint64_t last_seven = 0;
  for (std::uint64_t& word : words) {
    std::uint64_t sum = word ^ delayed(word, input_before, 2) ^ delayed(word, input_before, 3) ^
                        delayed(word, input_before, 4);
    input_before = word;
    sum ^= sum << 7;
    sum ^= sum << 14;
    sum ^= sum << 28;
    sum ^= sum << 56;
    word = sum ^ last_seven * kEverySeventh;
    last_seven = word >> (kWordBits - 7);
  }
}

/// Encodes bit `place` of each of `values`, and returns the final state. `extra` may be empty.
int encode_constituent(std::span<const std::uint8_t> values, int place, std::span<Bit> parity,
                       std::span<Bit> extra) {
  const std::size_t size = values.size();
  const std::size_t count = (size + kWordBits - 1) / kWordBits;
  PackedBlock cells;
  cells[count - 1] = 0;
  pack_bits(values, cells.data(), place);
  divide_by_feedback(std::span(cells).first(count));

  PackedBlock words;
  const auto before = [&](std::size_t i) { return i > 0 ? cells[i - 1] : 0; };
  for (std::size_t i = 0; i < count; ++i) {
    words[i] = cells[i] ^ delayed(cells[i], before(i), 1) ^ delayed(cells[i], before(i), 3);
  }
  unpack_bits(words.data(), parity.first(size));

  int final_state = 0;
  for (std::size_t i = size - turbo_trellis::kTailSteps; i < size; ++i) {
    final_state =
        static_cast<int>(cells[i / kWordBits] >> i % kWordBits & 1) << 2 | final_state >> 1;
  }
  if (extra.empty()) return final_state;

  for (std::size_t i = 0; i < count; ++i) words[i] ^= delayed(cells[i], before(i), 2);
  unpack_bits(words.data(), extra.first(size));
  int state = final_state;
  for (Bit& bit : extra.subspan(size)) {
    const int input = turbo_trellis::feedback(state);
    bit = static_cast<Bit>(turbo_trellis::extra_parity(state, input));
    state = turbo_trellis::next_state(state, input);
  }
  return final_state;
}

/// Trellis termination, 4.2.3.2.2.
void write_tails(std::array<int, 2> final_states, TurboStreams<Bit> out) {
  std::size_t serial_index = 3 * (out.systematic.size() - kTurboTailBitsPerStream);
  for (int state : final_states) {
    for (int step = 0; step < turbo_trellis::kTailSteps; ++step) {
      const int input = turbo_trellis::feedback(state);
      out.serial(serial_index++) = static_cast<Bit>(input);
      out.serial(serial_index++) = static_cast<Bit>(turbo_trellis::parity(state, input));
      state = turbo_trellis::next_state(state, input);
    }
  }
}

/// Bit n of each of `interleaved` comes from block n of `blocks`.
void interleave_blocks(std::span<const Bit> blocks, std::span<const std::uint16_t> source_index,
                       std::uint8_t* interleaved) {
  const std::size_t size = source_index.size();
  std::array<std::uint8_t, kMaxTurboBlockBits> stacked;
  std::ranges::copy(blocks.last(size), stacked.begin());
  for (std::size_t n = blocks.size() / size - 1; n-- > 0;) {
    const Bit* block = &blocks[n * size];
    for (std::size_t i = 0; i < size; ++i) {
      stacked[i] = static_cast<std::uint8_t>(2 * stacked[i] + block[i]);
    }
  }
#pragma GCC unroll 8
  for (std::size_t i = 0; i < size; ++i) interleaved[i] = stacked[source_index[i]];
}

}  // namespace

void TurboEncoder::Interleaver::set_block_size(int bits) {
  turbo_interleaver(std::span(source_index).first(bits));
  block_bits = bits;
}

void TurboEncoder::encode(std::span<const Bit> block, TurboStreams<Bit> out,
                          ExtraParity<Bit> extra) {
  encode_blocks(1, block, out, extra);
}

void TurboEncoder::encode_blocks(int count, std::span<const Bit> blocks, TurboStreams<Bit> out,
                                 ExtraParity<Bit> extra) {
  const auto each = [count](auto all) {
    if (count < 1 || all.size() % count != 0) {
      throw InputError(fmt::format("{} bits do not make {} equal turbo blocks", all.size(), count));
    }
    return all.size() / count;
  };
  const std::size_t size = each(blocks);
  check_turbo_sizes(size, each(out.systematic), each(out.parity1), each(out.parity2));
  if (!extra.empty()) {
    check_turbo_sizes(size, each(out.systematic), each(extra.first), each(extra.second));
  }
  const auto source_index =
      std::span(interleavers_.of(static_cast<int>(size)).source_index).first(size);

  std::array<std::uint8_t, kMaxTurboBlockBits> interleaved;
  for (std::size_t n = 0; n * size < blocks.size(); ++n) {
    const std::span<const Bit> rest = blocks.subspan(n * size);
    const int place = static_cast<int>(n % kBlocksPerByte);
    if (place == 0) {
      interleave_blocks(rest.first(std::min(rest.size(), kBlocksPerByte * size)), source_index,
                        interleaved.data());
    }
    const auto part = [&](std::span<Bit> stream) {
      const std::size_t coded_bits = size + kTurboTailBitsPerStream;
      return stream.empty() ? stream : stream.subspan(n * coded_bits, coded_bits);
    };
    const TurboStreams<Bit> streams{part(out.systematic), part(out.parity1), part(out.parity2)};
    const std::array final_states = {
        encode_constituent(rest.first(size), 0, streams.parity1, part(extra.first)),
        encode_constituent(std::span(interleaved).first(size), place, streams.parity2,
                           part(extra.second))};
    std::memmove(streams.systematic.data(), rest.data(), size);
    write_tails(final_states, streams);
  }
}

}  // namespace utralab
