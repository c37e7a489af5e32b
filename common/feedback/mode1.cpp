// Closed loop mode 1 (TS 25.214 7.2), and its extension to four antennas (TR 25.869 6.2.3).
//
// Each bit is the sign of the real or the imaginary part of one antenna's best weight, relative to
// antenna 1. Keeping the latest of each is the standard's average over two slots, with its
// end-of-frame rule and its initial weight.
#include <cmath>

#include "common/feedback/builtin_schemes.h"

namespace utralab {
namespace {

struct WeightPart {
  int antenna;
  bool imaginary;
};

template <int Antennas>
WeightPart part_sent_in(Slot slot) {
  // Six slots do not divide a frame, but they do divide the SFN's period.
  const int position = Antennas == 2 ? slot.in_frame() % 2 : floor_mod(slot.index, 6);
  return {1 + position / 2, position % 2 == 1};
}

template <int Antennas>
class Mode1Encoder final : public FeedbackEncoder {
 public:
  Bit next_bit(Slot slot, const WeightMatrix& gram) override {
    const WeightPart part = part_sent_in<Antennas>(slot);
    const Complex best = gram[part.antenna][0];
    return (part.imaginary ? best.imag() : best.real()) < 0 ? 1 : 0;
  }
};

template <int Antennas>
class Mode1Decoder final : public CopyableDecoder<Mode1Decoder<Antennas>> {
 public:
  void receive(Slot slot, Bit bit) override {
    const WeightPart part = part_sent_in<Antennas>(slot);
    signs_[part.antenna][part.imaginary ? 1 : 0] = bit;
  }

  Weights weights() const override {
    const float amplitude = 1 / std::sqrt(static_cast<float>(Antennas));
    Weights weights{amplitude};
    for (int a = 1; a < Antennas; ++a)
      weights[a] = amplitude * qpsk_symbol(signs_[a][0], signs_[a][1]);
    return weights;
  }

  DedicatedCoding coding() const override {
    return Antennas == 2 ? DedicatedCoding::orthogonal_pilots : DedicatedCoding::weighted;
  }

 private:
  std::array<std::array<Bit, 2>, Antennas> signs_{};
};

template <int Antennas>
Scheme mode1_family(std::string_view name) {
  return {name, Antennas,
          [](const DiversityConfig&) -> std::unique_ptr<FeedbackEncoder> {
            return std::make_unique<Mode1Encoder<Antennas>>();
          },
          [](const DiversityConfig&) -> std::unique_ptr<WeightDecoder> {
            return std::make_unique<Mode1Decoder<Antennas>>();
          },
          [](const DiversityConfig&) { return 2.0 * (Antennas - 1); }};
}

}  // namespace

Scheme mode1_scheme() { return mode1_family<2>("mode1"); }
Scheme mode1_4_scheme() { return mode1_family<4>("mode1-4"); }
// The paper's "2x2" is the same feedback on another antenna set-up, which is the channel's concern.
Scheme mode1_2x2_scheme() { return mode1_family<4>("mode1-2x2"); }

}  // namespace utralab
