#include "tests/ue/punctured_turbo_code.h"

#include <numeric>

namespace utralab {
namespace {

template <class T>
TurboStreams<T> in_thirds(std::span<T> all) {
  const std::size_t size = all.size() / 3;
  return {all.first(size), all.subspan(size, size), all.last(size)};
}

}  // namespace

std::vector<Bit> random_block(Random& random, int bits) {
  std::vector<Bit> block(bits);
  for (Bit& bit : block) bit = random.next() & 1;
  return block;
}

PuncturedTurboCode::PuncturedTurboCode(int sent_bits, double rate)
    : block_bits_(static_cast<int>(rate * sent_bits)),
      stream_bits_(block_bits_ + 4),
      places_(stream_bits_) {
  std::iota(places_.begin(), places_.end(), 0);
  const int parity_bits = sent_bits - stream_bits_;
  for (int i = 0; i < parity_bits; ++i) {
    places_.push_back((1 + i % 2) * stream_bits_ + i * stream_bits_ / parity_bits);
  }
  Random random(1, "interleaver");
  for (int i = sent_bits - 1; i > 0; --i) std::swap(places_[i], places_[random.below(i + 1)]);
}

std::vector<Bit> PuncturedTurboCode::encode(std::span<const Bit> block) {
  std::vector<Bit> coded(3 * stream_bits_);
  encoder_.encode(block, in_thirds<Bit>(coded));
  std::vector<Bit> sent(places_.size());
  for (std::size_t i = 0; i < sent.size(); ++i) sent[i] = coded[places_[i]];
  return sent;
}

std::vector<Bit> PuncturedTurboCode::decode(std::span<const SoftBit> soft) {
  std::vector<SoftBit> depunctured(3 * stream_bits_);
  for (std::size_t i = 0; i < soft.size(); ++i) depunctured[places_[i]] = soft[i];
  std::vector<Bit> block(block_bits_);
  decoder_.decode(in_thirds<const SoftBit>(depunctured), block);
  return block;
}

}  // namespace utralab
