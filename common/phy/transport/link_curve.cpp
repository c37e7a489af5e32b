#include "common/phy/transport/link_curve.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>

#include "common/base/units.h"
#include "common/phy/transport/hsdsch_layout.h"

namespace utralab {
namespace {

// All but kLostGainWeights are a least-squares fit to 450 simulated formats, with an RMS error of
// 0.10 dB.
constexpr std::size_t kCurvePoints = 13;
using CurvePoints = std::array<float, kCurvePoints>;

constexpr CurvePoints kCurveRates = {0.003F, 0.015F, 0.05F, 0.15F, 0.25F, 0.333F, 0.45F,
                                     0.60F,  0.75F,  0.85F, 0.90F, 0.95F, 0.98F};
constexpr std::array<CurvePoints, 3> kCurvesDb = {{
    {-21.13F, -14.77F, -9.52F, -4.73F, -2.37F, -1.34F, 0.34F, 2.21F, 4.17F, 5.50F, 6.47F, 7.72F,
     9.00F},
    {-5.37F, -4.05F, -2.80F, 0.18F, 2.31F, 3.55F, 5.44F, 7.82F, 10.13F, 11.80F, 12.88F, 14.28F,
     15.64F},
    {-3.44F, -2.38F, -0.60F, 3.20F, 5.71F, 7.17F, 9.60F, 12.63F, 15.51F, 17.28F, 18.59F, 20.07F,
     21.55F},
}};

constexpr float kShortBlockDb = 7.44F;  // Over the square root of the code block's length.
// Any code block can fail, and with QAM some get weaker bits than others. This is the cost of twice
// as many, at code rates 0 and 1.
constexpr std::array<float, 3> kDoublingDbAtRate0 = {0.05F, 0.36F, 0.37F};
constexpr std::array<float, 3> kDoublingDbAtRate1 = {0.07F, 0.12F, 0.12F};
// The cost of a dB of lost coding gain. QAM's weaker bits gain more slowly than Es/N0.
constexpr std::array<float, 3> kLostGainWeights = {1.1F, 1.4F, 1.8F};

/// Linear in the logarithm of the rate, also beyond the ends.
float curve_db(const CurvePoints& curve, float rate) {
  const auto high =
      std::upper_bound(kCurveRates.begin() + 1, kCurveRates.end() - 1, rate) - kCurveRates.begin();
  const float low_rate = kCurveRates[high - 1];
  return std::lerp(curve[high - 1], curve[high],
                   std::log(rate / low_rate) / std::log(kCurveRates[high] / low_rate));
}

/// QPSK's Eb/N0, but for a constant. Repetition, below rate 1/3, gains nothing.
float energy_per_bit_db(float rate) {
  const float code_rate = std::max(rate, 1.0F / 3);
  return curve_db(kCurvesDb[0], code_rate) - db_from_power(code_rate);
}

}  // namespace

float required_es_n0_db(Modulation modulation, int codes, int block_bits, int soft_buffer_bits) {
  constexpr float kNever = std::numeric_limits<float>::infinity();
  const HsdschFormat format = {modulation, 1, codes, block_bits, 0};
  if (!is_codable(format, soft_buffer_bits)) return kNever;
  const CodeBlocks code_blocks(block_bits);
  if (code_blocks.stream_bits() >= format.channel_bits()) return kNever;

  const int row = static_cast<int>(modulation);
  const auto bits = static_cast<float>(block_bits + kHsdschCrcBits);
  const float rate = bits / static_cast<float>(format.channel_bits());
  // A soft buffer smaller than the transmission turns parity into repetition.
  const float buffer_rate = std::max(rate, bits / static_cast<float>(soft_buffer_bits));
  return curve_db(kCurvesDb[row], rate) +
         kShortBlockDb / std::sqrt(static_cast<float>(code_blocks.bits)) +
         std::lerp(kDoublingDbAtRate0[row], kDoublingDbAtRate1[row], rate) *
             std::log2(static_cast<float>(code_blocks.count)) +
         kLostGainWeights[row] * (energy_per_bit_db(buffer_rate) - energy_per_bit_db(rate));
}

bool has_weak_puncturing(Modulation modulation, int codes, int block_bits) {
  const int stream_bits = CodeBlocks(block_bits).stream_bits();
  const int parity_bits = HsdschFormat{modulation, 1, codes}.channel_bits() - stream_bits;
  if (parity_bits <= 0) return true;
  const float spacing = 2 * static_cast<float>(stream_bits) / static_cast<float>(parity_bits);
  const auto is_near_multiple = [spacing](float period, float tolerance) {
    return spacing > period / 2 && std::abs(std::remainder(spacing, period)) < tolerance;
  };
  // Every second bit of a spacing of 3.5 beats too, over a narrower range.
  return is_near_multiple(7, 0.6F) || is_near_multiple(3.5F, 0.05F);
}

}  // namespace utralab
