#include "common/feedback/beam_word.h"

#include <algorithm>

#include "common/base/air_time.h"
#include "common/base/units.h"
#include "common/feedback/weight_algebra.h"

namespace utralab {
namespace {

constexpr int kBeamAmplitudeBits = 3;
constexpr int kBeamPhaseBits = 5;
constexpr int kBeamBits = kMaxAntennas * kBeamAmplitudeBits + (kMaxAntennas - 1) * kBeamPhaseBits;
static_assert(2 * kBeamBits == bch_code::kMessageBits);

constexpr float kBeamAmplitudeStep = 1.0F / ((1 << kBeamAmplitudeBits) - 1);
constexpr auto kBeamPhaseStepRad = static_cast<float>(kTwoPi / (1 << kBeamPhaseBits));

std::span<Bit> amplitude_field(BeamWord& word, int beam, int antenna) {
  return std::span(word).subspan(beam * kBeamBits + antenna * kBeamAmplitudeBits,
                                 kBeamAmplitudeBits);
}

std::span<Bit> phase_field(BeamWord& word, int beam, int antenna) {
  return std::span(word).subspan(
      beam * kBeamBits + kMaxAntennas * kBeamAmplitudeBits + (antenna - 1) * kBeamPhaseBits,
      kBeamPhaseBits);
}

BeamPair read_beams(BeamWord& word) {
  const auto steps = [](std::span<const Bit> field) {
    return static_cast<float>(read_field(field));
  };
  BeamPair beams{};
  for (int beam = 0; beam < 2; ++beam) {
    for (int a = 0; a < kMaxAntennas; ++a) {
      beams[beam][a] =
          std::polar(kBeamAmplitudeStep * steps(amplitude_field(word, beam, a)),
                     a == 0 ? 0 : kBeamPhaseStepRad * steps(phase_field(word, beam, a)));
    }
  }
  return beams;
}

/// Rounding adds an error in proportion to each beam's norm through the other's amplitudes, and
/// one in proportion to both norms through the phases.
bool nearly_orthogonal(const BeamPair& beams) {
  constexpr float kAllowedSteps = 0.65F;
  const float first = norm_of(beams[0]);
  const float second = norm_of(beams[1]);
  return std::abs(inner_product(beams[0], beams[1])) <=
         kAllowedSteps *
             (kBeamAmplitudeStep * (first + second) + kBeamPhaseStepRad * first * second);
}

}  // namespace

BeamWord encode_beams(const BeamPair& beams) {
  BeamWord word{};
  for (int beam = 0; beam < 2; ++beam) {
    for (int a = 0; a < kMaxAntennas; ++a) {
      const Complex weight = beams[beam][a];
      write_field(amplitude_field(word, beam, a),
                  std::lround(std::abs(weight) / kBeamAmplitudeStep));
      if (a == 0) continue;
      const float phase_rad = std::arg(weight) - std::arg(beams[beam][0]);
      write_field(phase_field(word, beam, a),
                  floor_mod(std::lround(phase_rad / kBeamPhaseStepRad), 1 << kBeamPhaseBits));
    }
  }
  bch_code::attach_parity(word);
  return word;
}

std::optional<BeamPair> decode_beams(const BeamWord& received) {
  const auto missing = std::ranges::count(received, kMissingBit);
  if (missing > 2 * bch_code::kCorrectableErrors) return std::nullopt;
  // One of the two fillings is right in at least half of the missing bits.
  for (const Bit filling : {Bit{0}, Bit{1}}) {
    if (filling == 1 && missing == 0) break;
    BeamWord word = received;
    std::ranges::replace(word, kMissingBit, filling);
    if (!bch_code::correct(word)) continue;
    if (const BeamPair beams = read_beams(word); nearly_orthogonal(beams)) return beams;
  }
  return std::nullopt;
}

}  // namespace utralab
