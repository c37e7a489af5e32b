#include "ue/detect/constellation.h"

namespace utralab {

Constellation::Constellation(Modulation modulation) : bits(bits_per_symbol(modulation)) {
  std::array<Bit, kMostPoints * kMostBits> words;
  for (int i = 0; i < size(); ++i) write_field(std::span(words).subspan(i * bits, bits), i);
  std::array<float, kMostPoints> re;
  std::array<float, kMostPoints> im;
  modulate(modulation, std::span(words).first(size() * bits), {re.data(), im.data(), size()});
  for (int i = 0; i < size(); ++i) points[i] = {re[i], im[i]};

  if (bits % 2 == 0) {
    levels = 1 << bits / 2;
    unit = level_unit(modulation);
    return;
  }
  constexpr float kRounding = 1e-3F;
  for (int i = 0; i < size(); ++i) {
    if (re[i] > -kRounding && im[i] > -kRounding) quadrant[quadrant_size++] = points[i];
  }
}

}  // namespace utralab
