// The eigenbeamformer (TR 25.869 5.1). Slow bits carry the strongest eigenvectors of the long-term
// covariance. Fast bits select one of them, or co-phase them all.
//
// Each coded word is followed by a commit bit, without which the Node B keeps its beams. The UE
// clears it for a word that it joined late. It also makes a lost word look like one misread bit,
// which weight verification can find, as it could not find ten errors spread over a second.
#include <fmt/format.h>

#include <algorithm>

#include "common/base/error.h"
#include "common/feedback/beam_word.h"
#include "common/feedback/builtin_schemes.h"
#include "common/feedback/eigen_decomposition.h"
#include "common/feedback/long_term.h"
#include "common/feedback/refinement.h"
#include "common/feedback/weight_algebra.h"

namespace utralab {
namespace {

enum class BeamUse { select, combine };

using BeamSet = std::array<Weights, kMaxAntennas>;

constexpr int kCommitPlace = bch_code::kCodedBits;

struct SlowBit {
  int word;  ///< Counted from SFN 0. The last word before the SFN wraps is never finished.
  int place;
};

float peak_of(const Weights& weights) {
  return std::abs(std::ranges::max(weights, {}, [](Complex weight) { return power_of(weight); }));
}

/// Which slot carries what.
class EigenFormat {
 public:
  EigenFormat(BeamUse use, const DiversityConfig& config)
      : use_(use), beams_(config.eigenbeams), multiplex_(config.eigen_slow_bits) {
    if ((beams_ != 2 && beams_ != 4) ||
        (config.eigen_slow_bits != 1 && config.eigen_slow_bits != 3)) {
      throw InputError(
          fmt::format("there are 2 or 4 eigenbeams and 1 or 3 slow bits a frame, not {} and {}",
                      beams_, config.eigen_slow_bits));
    }
  }

  BeamUse use() const { return use_; }
  int beams() const { return beams_; }
  int message_bits() const { return use_ == BeamUse::select ? beams_ / 2 : beams_; }
  double word_slots() const { return multiplex_.slots_for(message_bits()); }
  int first_beam_of(int word) const { return 2 * word % beams_; }

  bool is_slow(Slot slot) const { return multiplex_.is_slow(slot); }
  MessageBit fast_bit(Slot slot) const {
    return message_bit(multiplex_.fast_index(slot), multiplex_.fast_bits(), message_bits());
  }
  SlowBit slow_bit(Slot slot) const {
    const int count = slot.sfn() * multiplex_.slow_bits() + multiplex_.slow_index(slot);
    return {count / (kCommitPlace + 1), count % (kCommitPlace + 1)};
  }

 private:
  BeamUse use_;
  int beams_;
  SlowBitMultiplex multiplex_;
};

class EigenDecoder final : public CopyableDecoder<EigenDecoder> {
 public:
  explicit EigenDecoder(const EigenFormat& format) : format_(format) {
    for (int beam = 0; beam < format_.beams(); ++beam) beams_[beam][beam] = 1;
  }

  void receive(Slot slot, Bit bit) override {
    if (!format_.is_slow(slot)) {
      message_.set(format_.fast_bit(slot).place, bit);
      return;
    }
    const SlowBit slow = format_.slow_bit(slot);
    if (slow.word != word_number_) word_.fill(kMissingBit);
    word_number_ = slow.word;
    if (slow.place < kCommitPlace) {
      word_[slow.place] = bit;
    } else if (bit != 0) {
      adopt_word();
    }
  }

  Weights weights() const override { return weights(message_); }

  Weights weights(const FeedbackRegister& message) const {
    const Weights sum = format_.use() == BeamUse::select
                            ? beams_[message.field(0, format_.message_bits())]
                            : combination(message);
    // Pairs from different words need not be orthogonal, so they might cancel.
    constexpr float kLeastNorm = 1e-3F;
    const float norm = norm_of(sum);
    return norm > kLeastNorm ? scaled(sum, 1 / norm) : Weights{1};
  }

  const FeedbackRegister& message() const { return message_; }

  BeamsOfTwo mimo_branches() const override {
    return orthonormal_branches(ports_from_antennas(beams_[0]), ports_from_antennas(beams_[1]));
  }

 private:
  /// The second beam has two phase bits, and the weak third and fourth have a sign each.
  Weights combination(const FeedbackRegister& message) const {
    Weights sum = beams_[0];
    for (int beam = 1; beam < format_.beams(); ++beam) {
      const Complex phasor = beam == 1 ? message.phasor(0, 2) : message.phasor(beam, 1);
      for (int a = 0; a < kMaxAntennas; ++a) sum[a] += phasor * beams_[beam][a];
    }
    return sum;
  }

  void adopt_word() {
    const std::optional<BeamPair> pair = decode_beams(word_);
    if (!pair) return;
    const int first = format_.first_beam_of(word_number_);
    for (int n = 0; n < 2; ++n) {
      const bool may_be_zero = format_.use() == BeamUse::combine && first + n > 0;
      if (!may_be_zero && (*pair)[n] == Weights{}) return;
    }
    const Weights before = weights();
    std::ranges::copy(*pair, beams_.begin() + first);
    hand_over_from(before);
  }

  /// The order and phases of eigenvectors can jump, so the old fast bits say nothing of new beams.
  /// Those that come nearest to the old weights take their place, or else the strongest beam's.
  void hand_over_from(const Weights& before) {
    constexpr float kSameBeamLikeness = 0.9F;
    const auto likeness = [&](const FeedbackRegister& message) {
      return power_of(inner_product(before, weights(message)));
    };
    message_ = best_completion(message_, {0, format_.message_bits()}, likeness);
    if (format_.use() == BeamUse::select && likeness(message_) < kSameBeamLikeness) message_ = {};
  }

  EigenFormat format_;
  BeamSet beams_{};
  FeedbackRegister message_;
  BeamWord word_{};
  int word_number_ = -1;
};

class EigenEncoder final : public FeedbackEncoder {
 public:
  EigenEncoder(BeamUse use, const DiversityConfig& config)
      : format_(use, config),
        covariance_(config.eigen_forgetting),
        forecast_(config.delay_slots + 1),
        nodeb_(format_) {}

  Bit next_bit(Slot slot, const WeightMatrix& gram) override {
    covariance_.add(gram);
    const WeightMatrix expected = forecast_.next(gram, covariance_.matrix());
    const Bit bit = format_.is_slow(slot)
                        ? next_slow_bit(format_.slow_bit(slot))
                        : refined_bit(nodeb_, nodeb_.message(), format_.fast_bit(slot), expected);
    nodeb_.receive(slot, bit);
    return bit;
  }

 private:
  Bit next_slow_bit(SlowBit slow) {
    if (slow.word != word_number_) start_word(slow.word);
    if (slow.place == kCommitPlace) {
      return bits_sent_ >= bch_code::kCodedBits - bch_code::kCorrectableErrors ? 1 : 0;
    }
    ++bits_sent_;
    return word_[slow.place];
  }

  void start_word(int number) {
    const int first = format_.first_beam_of(number);
    // The second pair must come from the same decomposition as the first, to be orthogonal to it.
    if (first == 0 || number != word_number_ + 1) beams_ = beams_to_send();
    word_ = encode_beams({beams_[first], beams_[first + 1]});
    word_number_ = number;
    bits_sent_ = 0;
  }

  /// A beam to be selected fills the amplitudes' range. Beams to be combined share it, in
  /// proportion to the roots of their eigenvalues, which so reach the Node B in no extra bits.
  BeamSet beams_to_send() const {
    const auto eigenbeams = eigenbeams_of(covariance_.matrix());
    const bool in_proportion = format_.use() == BeamUse::combine && eigenbeams[0].power > 0;
    BeamSet beams{};
    float peak = 0;
    for (int n = 0; n < format_.beams(); ++n) {
      const auto& [weights, power] = eigenbeams[n];
      beams[n] = scaled(
          weights, in_proportion ? std::sqrt(power / eigenbeams[0].power) : 1 / peak_of(weights));
      peak = std::max(peak, peak_of(beams[n]));
    }
    for (Weights& beam : beams) beam = scaled(beam, 1 / peak);
    return beams;
  }

  EigenFormat format_;
  LongTermCovariance covariance_;
  GramForecast forecast_;
  EigenDecoder nodeb_;  // As it is if every bit arrives. Fast bits must suit its rounded beams.
  BeamSet beams_{};
  BeamWord word_{};
  int word_number_ = -1;
  int bits_sent_ = 0;
};

template <BeamUse Use>
Scheme eigen_family(std::string_view name) {
  return {name, 4,
          [](const DiversityConfig& config) -> std::unique_ptr<FeedbackEncoder> {
            return std::make_unique<EigenEncoder>(Use, config);
          },
          [](const DiversityConfig& config) -> std::unique_ptr<WeightDecoder> {
            return std::make_unique<EigenDecoder>(EigenFormat(Use, config));
          },
          [](const DiversityConfig& config) { return EigenFormat(Use, config).word_slots(); }};
}

}  // namespace

Scheme eigen_select_scheme() { return eigen_family<BeamUse::select>("eigen-select"); }
Scheme eigen_combine_scheme() { return eigen_family<BeamUse::combine>("eigen-combine"); }

}  // namespace utralab
