#include "common/fec/convolutional.h"

#include <algorithm>
#include <array>
#include <bit>

namespace utralab {
namespace {
constexpr unsigned kGenerators[2][3] = {{0561, 0753, 0}, {0557, 0663, 0711}};
}

void convolutional_encode(ConvolutionalRate rate, std::span<const Bit> in, std::span<Bit> out) {
  const int n = coded_bits_per_bit(rate);
  unsigned window = 0;
  for (std::size_t i = 0; i < in.size() + 8; ++i) {
    window = window >> 1 | (i < in.size() ? in[i] << 8 : 0);
    for (int j = 0; j < n; ++j) out[n * i + j] = std::popcount(window & kGenerators[n - 2][j]) & 1;
  }
}

ViterbiDecoder::ViterbiDecoder(int max_bits)
    : max_bits_(max_bits), decisions_((max_bits + 8) * 256) {}

void ViterbiDecoder::decode(ConvolutionalRate rate, std::span<const SoftBit> soft,
                            std::span<Bit> out) {
  const int n = coded_bits_per_bit(rate);
  std::array<int, 256> metric{}, next{};
  metric.fill(-(1 << 28));
  metric[0] = 0;
  for (std::size_t i = 0; i < out.size() + 8; ++i) {
    for (unsigned state = 0; state < 256; ++state) {
      int path[2];
      for (unsigned oldest = 0; oldest < 2; ++oldest) {
        const unsigned window = state << 1 | oldest;
        path[oldest] = metric[window & 255];
        for (int j = 0; j < n; ++j)
          path[oldest] -= (std::popcount(window & kGenerators[n - 2][j]) & 1) * soft[n * i + j];
      }
      decisions_[i * 256 + state] = path[1] > path[0];
      next[state] = std::max(path[0], path[1]);
    }
    metric = next;
  }
  unsigned state = 0;
  for (std::size_t i = out.size() + 8; i-- > 0;) {
    if (i < out.size()) out[i] = static_cast<Bit>(state >> 7);
    state = (state << 1 | decisions_[i * 256 + state]) & 255;
  }
}

}  // namespace utralab
