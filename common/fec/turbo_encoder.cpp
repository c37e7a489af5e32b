#include "common/fec/turbo_encoder.h"

#include <cstring>

#include "common/fec/packed_bits.h"
#include "common/fec/turbo_interleaver.h"

namespace utralab {
namespace {

// Eight steps of a constituent encoder.
struct EncoderLeap {
  std::uint64_t parity_bits = 0;  // One a byte.
  int state = 0;
};

using ParityRule = int (*)(int state, int input);

constexpr EncoderLeap encoder_leap(ParityRule rule, int state, int packed_input) {
  unsigned parity = 0;
  for (int i = 0; i < 8; ++i) {
    const int input = packed_input >> i & 1;
    parity |= rule(state, input) << i;
    state = turbo_trellis::next_state(state, input);
  }
  return {spread_eight_bits(static_cast<std::uint8_t>(parity)), state};
}

template <int kCount>
constexpr auto encoder_leaps(ParityRule rule, int state_step, int input_step) {
  std::array<EncoderLeap, kCount> leaps;
  for (int i = 0; i < kCount; ++i) leaps[i] = encoder_leap(rule, i * state_step, i * input_step);
  return leaps;
}

// The encoder is linear, so a leap is the sum of those of its state alone and its input alone.
template <ParityRule kRule>
constexpr auto kLeapOfState = encoder_leaps<turbo_trellis::kStates>(kRule, 1, 0);
template <ParityRule kRule>
constexpr auto kLeapOfInput = encoder_leaps<256>(kRule, 0, 1);

// Fills `parity` and returns the final state. The input is bit(i), and eight(i) packs eight of it.
template <ParityRule kRule = turbo_trellis::parity>
int encode_constituent(auto bit, auto eight, std::span<Bit> parity) {
  int state = 0;
  std::size_t i = 0;
  for (; i + 8 <= parity.size(); i += 8) {
    const EncoderLeap& forced = kLeapOfInput<kRule>[eight(i)];
    const std::uint64_t bits = forced.parity_bits ^ kLeapOfState<kRule>[state].parity_bits;
    std::memcpy(&parity[i], &bits, sizeof bits);
    state = forced.state ^ kLeapOfState<kRule>[state].state;
  }
  for (; i < parity.size(); ++i) {
    parity[i] = static_cast<Bit>(kRule(state, bit(i)));
    state = turbo_trellis::next_state(state, bit(i));
  }
  return state;
}

void encode_extra_parity(auto bit, auto eight, std::span<Bit> stream) {
  const std::span<Bit> tail = stream.last(kTurboTailBitsPerStream);
  int state = encode_constituent<turbo_trellis::extra_parity>(
      bit, eight, stream.first(stream.size() - tail.size()));
  for (Bit& parity : tail) {
    const int input = turbo_trellis::feedback(state);
    parity = static_cast<Bit>(turbo_trellis::extra_parity(state, input));
    state = turbo_trellis::next_state(state, input);
  }
}

}  // namespace

void TurboEncoder::encode(std::span<const Bit> block, TurboStreams<Bit> out,
                          ExtraParity<Bit> extra) {
  const std::size_t size = block.size();
  check_turbo_sizes(size, out.systematic.size(), out.parity1.size(), out.parity2.size());
  if (size != block_bits_) {
    turbo_interleaver(std::span(source_index_).first(size));
    block_bits_ = size;
  }

  const auto natural = [&](std::size_t i) { return block[i]; };
  const auto eight_natural = [&](std::size_t i) { return pack_eight_bits(&block[i]); };
  const auto interleaved = [&](std::size_t i) { return block[source_index_[i]]; };
  const auto eight_interleaved = [&](std::size_t i) {
    unsigned packed = 0;
    for (int j = 7; j >= 0; --j) packed = 2 * packed + interleaved(i + j);
    return static_cast<std::uint8_t>(packed);
  };
  const std::array final_states = {
      encode_constituent(natural, eight_natural, out.parity1.first(size)),
      encode_constituent(interleaved, eight_interleaved, out.parity2.first(size))};
  if (!extra.empty()) {
    check_turbo_sizes(size, out.systematic.size(), extra.first.size(), extra.second.size());
    encode_extra_parity(natural, eight_natural, extra.first);
    encode_extra_parity(interleaved, eight_interleaved, extra.second);
  }
  std::memmove(out.systematic.data(), block.data(), size);

  // Trellis termination, 4.2.3.2.2.
  std::size_t serial_index = 3 * size;
  for (int state : final_states) {
    for (int step = 0; step < turbo_trellis::kTailSteps; ++step) {
      const int input = turbo_trellis::feedback(state);
      out.serial(serial_index++) = static_cast<Bit>(input);
      out.serial(serial_index++) = static_cast<Bit>(turbo_trellis::parity(state, input));
      state = turbo_trellis::next_state(state, input);
    }
  }
}

}  // namespace utralab
