// Progressive refinement, as in Release 99 closed loop mode 2, for any codebook.
//
// The Node B keeps the latest bit for each place of a message, and acts on each bit as it arrives.
// In each slot the UE chooses afresh among the messages that agree with what it has already sent.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <limits>
#include <memory>

#include "common/feedback/scheme.h"

namespace utralab {

/// The latest bit for each place of a message. Places that have had none read 0.
class FeedbackRegister {
 public:
  void set(int place, Bit bit) {
    bits_ = (bits_ & ~(1U << place)) | std::uint32_t{bit} << place;
    known_ |= 1U << place;
  }
  /// Sets `count` places from `first` on, highest bit first.
  void set_field(int first, int count, int value) {
    for (int n = count; n-- > 0; value >>= 1) set(first + n, value & 1);
  }

  bool has(int place) const { return (known_ >> place & 1) != 0; }
  Bit operator[](int place) const { return bits_ >> place & 1; }
  int field(int first, int count) const {
    int value = 0;
    for (int n = 0; n < count; ++n) value = value << 1 | (*this)[first + n];
    return value;
  }

  /// A Gray-coded phase of up to three bits, rising from 0 at all zeros. While its last bits are
  /// yet to come, it is the phase of the shorter code.
  Complex phasor(int first, int count) const {
    constexpr float kRoot = kHalfPowerAmplitude;
    static constexpr std::array<Complex, 8> kEighths{{{1, 0},
                                                      {kRoot, kRoot},
                                                      {0, 1},
                                                      {-kRoot, kRoot},
                                                      {-1, 0},
                                                      {-kRoot, -kRoot},
                                                      {0, -1},
                                                      {kRoot, -kRoot}}};
    int eighths = 0;
    for (int n = 0, digit = 0; n < count; ++n) {
      digit = has(first + n) ? digit ^ (*this)[first + n] : 0;
      eighths |= digit << (2 - n);
    }
    return kEighths[eighths];
  }

 private:
  std::uint32_t bits_ = 0;
  std::uint32_t known_ = 0;
};

/// What one slot carries.
struct MessageBit {
  int place;
  int end;  ///< The message goes on up to this place. Those from it on keep their bits.
};

/// The bit of a slot, where `slots` slots carry messages of `bits` bits. The last may be cut short.
constexpr MessageBit message_bit(int slot, int slots, int bits) {
  const int place = slot % bits;
  return {place, std::min(bits, slots - (slot - place))};
}

/// `held`, with the places that are yet to be sent set to maximise `merit(register)`.
template <class Merit>
FeedbackRegister best_completion(FeedbackRegister held, MessageBit next, const Merit& merit) {
  const int count = next.end - next.place;
  FeedbackRegister best = held;
  float best_merit = -std::numeric_limits<float>::infinity();
  for (int value = 0; value < 1 << count; ++value) {
    held.set_field(next.place, count, value);
    if (const float found = merit(held); found > best_merit) {
      best = held;
      best_merit = found;
    }
  }
  return best;
}

/// The bit to send next, for the most power through `gram`.
template <class Codebook>
Bit refined_bit(const Codebook& codebook, const FeedbackRegister& sent, MessageBit next,
                const WeightMatrix& gram) {
  return best_completion(sent, next, [&](const FeedbackRegister& message) {
    return quadratic_form(gram, codebook.weights(message));
  })[next.place];
}

/// A Codebook has `MessageBit bit_in(Slot)` and `Weights weights(const FeedbackRegister&)`.
template <class Codebook>
class RefiningEncoder final : public FeedbackEncoder {
 public:
  Bit next_bit(Slot slot, const WeightMatrix& gram) override {
    const MessageBit next = codebook_.bit_in(slot);
    sent_.set(next.place, refined_bit(codebook_, sent_, next, gram));
    return sent_[next.place];
  }

 private:
  Codebook codebook_;
  FeedbackRegister sent_;
};

template <class Codebook>
class RefiningDecoder final : public CopyableDecoder<RefiningDecoder<Codebook>> {
 public:
  explicit RefiningDecoder(const Codebook& codebook = {}) : codebook_(codebook) {}

  void receive(Slot slot, Bit bit) override { received_.set(codebook_.bit_in(slot).place, bit); }
  Weights weights() const override { return codebook_.weights(received_); }

 private:
  Codebook codebook_;
  FeedbackRegister received_;
};

template <class Codebook>
Scheme refining_scheme(std::string_view name, int antennas) {
  return {name, antennas,
          [](const DiversityConfig&) -> std::unique_ptr<FeedbackEncoder> {
            return std::make_unique<RefiningEncoder<Codebook>>();
          },
          [](const DiversityConfig&) -> std::unique_ptr<WeightDecoder> {
            return std::make_unique<RefiningDecoder<Codebook>>();
          },
          [](const DiversityConfig&) -> double { return Codebook().bit_in(Slot{0}).end; }};
}

}  // namespace utralab
