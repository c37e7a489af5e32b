// Diversity with beamforming (TR 25.869 5.4). Antennas 1 and 2 are one sub-array, and 3 and 4 the
// other. Slow bits steer each sub-array's beam, and fast bits run mode 1 between the two.
#include <fmt/format.h>

#include "common/base/error.h"
#include "common/feedback/builtin_schemes.h"
#include "common/feedback/long_term.h"
#include "common/feedback/refinement.h"

namespace utralab {
namespace {

/// About two frames of memory: the time between two updates of a beam in format 3.
constexpr double kSubarrayKeptPerFrame = 0.6;

/// The register holds the two signs of mode 1, and then the phases: one within each sub-array and,
/// in format 2, one between them.
class SubarrayCodebook {
 public:
  explicit SubarrayCodebook(const DiversityConfig& config) : format_(config.subarray_format) {
    if (format_ < 1 || format_ > 3) {
      throw InputError(fmt::format("the sub-array format is 1, 2 or 3, not {}", format_));
    }
  }

  static bool is_fast(MessageBit bit) { return bit.place < kSignBits; }
  static bool steers_a_beam(MessageBit bit) { return !is_fast(bit) && bit.place < first_place(2); }

  double word_slots() const {
    if (format_ == 2) return 3 * kPhaseBits;
    return format_ == 1 ? kSignBits : kFormat3.slots_for(kSignBits);
  }

  MessageBit bit_in(Slot slot) const {
    if (format_ == 1) return sign_bit(slot.in_frame());
    if (format_ == 2) {
      const int count = slot.sfn() * kSlotsPerFrame + slot.in_frame();
      return phase_bit(count / kPhaseBits % 3, count % kPhaseBits);
    }
    return kFormat3.is_slow(slot) ? phase_bit(slot.sfn() % 2, kFormat3.slow_index(slot))
                                  : sign_bit(kFormat3.fast_index(slot));
  }

  Weights weights(const FeedbackRegister& message) const {
    const auto phasor = [&](int n) { return message.phasor(first_place(n), kPhaseBits); };
    const Complex second = 0.5F * (format_ != 2 ? qpsk_symbol(message[0], message[1]) : phasor(2));
    return {0.5F, 0.5F * phasor(0), second, second * phasor(1)};
  }

 private:
  static constexpr int kSignBits = 2;
  static constexpr int kPhaseBits = 3;
  static constexpr SlowBitMultiplex kFormat3{kPhaseBits};

  static int first_place(int phase) { return kSignBits + phase * kPhaseBits; }
  static MessageBit sign_bit(int index) { return {index % kSignBits, index % kSignBits + 1}; }
  static MessageBit phase_bit(int phase, int bit) {
    return {first_place(phase) + bit, first_place(phase + 1)};
  }

  int format_;
};

class SubarrayEncoder final : public FeedbackEncoder {
 public:
  explicit SubarrayEncoder(const DiversityConfig& config) : codebook_(config) {}

  Bit next_bit(Slot slot, const WeightMatrix& gram) override {
    covariance_.add(gram);
    const MessageBit next = codebook_.bit_in(slot);
    sent_.set(next.place, refined_bit(codebook_, sent_, next,
                                      SubarrayCodebook::is_fast(next) ? gram : slow_gram(next)));
    return sent_[next.place];
  }

 private:
  /// Other bits align the sub-arrays, so each beam is chosen for its own sub-array alone.
  WeightMatrix slow_gram(MessageBit bit) const {
    WeightMatrix gram = covariance_.matrix();
    if (!SubarrayCodebook::steers_a_beam(bit)) return gram;
    for (const int first : {0, 1}) {
      for (const int second : {2, 3}) gram[first][second] = gram[second][first] = 0;
    }
    return gram;
  }

  SubarrayCodebook codebook_;
  LongTermCovariance covariance_{kSubarrayKeptPerFrame};
  FeedbackRegister sent_;
};

}  // namespace

Scheme subarray_scheme() {
  return {"subarray", 4,
          [](const DiversityConfig& config) -> std::unique_ptr<FeedbackEncoder> {
            return std::make_unique<SubarrayEncoder>(config);
          },
          [](const DiversityConfig& config) -> std::unique_ptr<WeightDecoder> {
            return std::make_unique<RefiningDecoder<SubarrayCodebook>>(SubarrayCodebook(config));
          },
          [](const DiversityConfig& config) { return SubarrayCodebook(config).word_slots(); }};
}

}  // namespace utralab
