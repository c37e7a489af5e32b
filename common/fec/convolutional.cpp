#include "common/fec/convolutional.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "common/base/error.h"

namespace utralab {
namespace {

void check_code_word_size(ConvolutionalRate rate, std::size_t block_bits, std::size_t coded_bits) {
  const std::size_t expected = convolutional_coded_bits(rate, static_cast<int>(block_bits));
  if (coded_bits != expected) {
    throw InputError(fmt::format("{} bits at rate 1/{} make {} coded bits, not {}", block_bits,
                                 coded_bits_per_bit(rate), expected, coded_bits));
  }
}

template <int kOutputs>
void encode_with_outputs(std::span<const Bit> in, Bit* out) {
  static constexpr auto kOutputsOfWindow = [] {
    std::array<std::array<Bit, kOutputs>, 2 * kViterbiStates> table{};
    for (unsigned window = 0; window < table.size(); ++window) {
      for (int i = 0; i < kOutputs; ++i)
        table[window][i] = convolutional_output(kOutputs, i, window);
    }
    return table;
  }();
  unsigned window = 0;
  const auto shift_in = [&](Bit bit) {
    window = window >> 1 | (bit & 1U) << 8;
    out = std::ranges::copy(kOutputsOfWindow[window], out).out;
  };
  for (const Bit bit : in) shift_in(bit);
  for (int i = 0; i < kConvolutionalTailBits; ++i) shift_in(0);
}

}  // namespace

void convolutional_encode(ConvolutionalRate rate, std::span<const Bit> in, std::span<Bit> out) {
  check_code_word_size(rate, in.size(), out.size());
  if (rate == ConvolutionalRate::half) {
    encode_with_outputs<2>(in, out.data());
  } else {
    encode_with_outputs<3>(in, out.data());
  }
}

ViterbiDecoder::ViterbiDecoder(int max_bits) {
  if (max_bits < 0) throw InputError(fmt::format("a block cannot have {} bits", max_bits));
  decisions_.resize(max_bits + kConvolutionalTailBits);
}

void ViterbiDecoder::decode(ConvolutionalRate rate, std::span<const SoftBit> soft,
                            std::span<Bit> out) {
  const std::size_t steps = out.size() + kConvolutionalTailBits;
  if (steps > decisions_.size()) {
    throw InputError(fmt::format("this Viterbi decoder takes up to {} bits, not {}",
                                 decisions_.size() - kConvolutionalTailBits, out.size()));
  }
  check_code_word_size(rate, out.size(), soft.size());
  run_viterbi_trellis(coded_bits_per_bit(rate), soft, std::span(decisions_).first(steps));

  // Back from state 0, where the tail ends. A step shifts out the input of eight steps before.
  unsigned state = 0;
  for (std::size_t i = out.size(); i-- > 0;) {
    const Bit bit = decisions_[i + kConvolutionalTailBits][state / 8] >> state % 8 & 1;
    out[i] = bit;
    state = (state << 1 | bit) % kViterbiStates;
  }
}

}  // namespace utralab
