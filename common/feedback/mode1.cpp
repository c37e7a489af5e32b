// Closed loop mode 1 (TS 25.214 7.2), and its extension to four antennas (TR 25.869 6.2.3).
//
// Each bit is the sign of the real or the imaginary part of one antenna's best weight, relative to
// antenna 1. Keeping the latest of each is the standard's average over two slots, with its
// end-of-frame rule and its initial weight.
#include <cmath>

#include "common/feedback/beam_merit.h"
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
using Signs = std::array<std::array<Bit, 2>, Antennas>;

template <int Antennas>
Weights weights_of(const Signs<Antennas>& signs) {
  const float amplitude = 1 / std::sqrt(static_cast<float>(Antennas));
  Weights weights{amplitude};
  for (int a = 1; a < Antennas; ++a) weights[a] = amplitude * qpsk_symbol(signs[a][0], signs[a][1]);
  return weights;
}

template <int Antennas>
class Mode1Encoder final : public FeedbackEncoder, public MeritFollower {
 public:
  void note_merit(const BeamMerit* merit) override { merit_ = merit; }

  Bit next_bit(Slot slot, const WeightMatrix& gram) override {
    const WeightPart part = part_sent_in<Antennas>(slot);
    Signs<Antennas> in_phase{};
    for (int a = 1; a < Antennas; ++a) in_phase[a] = {gram[a][0].real() < 0, gram[a][0].imag() < 0};
    aim_ = merit_ != nullptr ? better_aim(in_phase) : in_phase;
    return aim_[part.antenna][part.imaginary ? 1 : 0];
  }

 private:
  float merit_of(const Signs<Antennas>& signs) const {
    const Weights weights = weights_of<Antennas>(signs);
    return merit_->of({Antennas == 4 ? ports_from_antennas(weights) : weights});
  }

  /// One step from the last aim. Only one bit goes out in a slot, so that an aim which jumps about
  /// leaves the Node B with a mixture. The hurdles keep it steady.
  Signs<Antennas> better_aim(const Signs<Antennas>& in_phase) const {
    constexpr float kHurdleForAllBits = 1.05F;
    // Each of its bits follows two antennas alone, so it stays right for longer.
    constexpr float kHurdleForInPhase = 0.9F;
    Signs<Antennas> best = aim_;
    float most = merit_of(aim_);
    const auto consider = [&](const Signs<Antennas>& signs, float hurdle) {
      if (const float merit = merit_of(signs) / hurdle; merit > most) {
        most = merit;
        best = signs;
      }
    };
    for (int n = 0; n < 2 * (Antennas - 1); ++n) {
      Signs<Antennas> signs = aim_;
      signs[1 + n / 2][n % 2] ^= 1;
      consider(signs, 1);
    }
    // A quarter turn of antenna 1, which is the opposite turn of all the others.
    for (int way = 0; way < 2 && Antennas == 4; ++way) {
      Signs<Antennas> signs = aim_;
      for (int a = 1; a < Antennas; ++a) {
        signs[a] = {static_cast<Bit>(aim_[a][1] ^ way), static_cast<Bit>(aim_[a][0] ^ way ^ 1)};
      }
      consider(signs, kHurdleForAllBits);
    }
    consider(in_phase, kHurdleForInPhase);
    return best;
  }

  const BeamMerit* merit_ = nullptr;
  Signs<Antennas> aim_{};
};

template <int Antennas>
class Mode1Decoder final : public CopyableDecoder<Mode1Decoder<Antennas>> {
 public:
  void receive(Slot slot, Bit bit) override {
    const WeightPart part = part_sent_in<Antennas>(slot);
    signs_[part.antenna][part.imaginary ? 1 : 0] = bit;
  }

  Weights weights() const override { return weights_of<Antennas>(signs_); }

  BeamsOfTwo mimo_branches() const override {
    return Antennas == 4 ? paired_branches(ports_from_antennas(weights())) : kRelease99Branches;
  }

  DedicatedCoding coding() const override {
    return Antennas == 2 ? DedicatedCoding::orthogonal_pilots : DedicatedCoding::weighted;
  }

 private:
  Signs<Antennas> signs_{};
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
