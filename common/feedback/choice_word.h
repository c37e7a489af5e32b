// How the UE of txdiv.scheme=auto tells the Node B which scheme to use.
//
// The last slot of each frame carries one bit of a 16-bit Walsh word, counted from SFN 0. The other
// fourteen belong to the scheme in use. A choice holds from the first slot after its word.
#pragma once

#include <array>
#include <bit>

#include "common/base/air_time.h"
#include "common/base/bits.h"

namespace utralab::choice_word {

inline constexpr int kChoices = 4;
inline constexpr int kFrames = 16;
inline constexpr int kSchemeSlotsPerFrame = kSlotsPerFrame - 1;

inline bool is_carried_in(Slot slot) { return slot.in_frame() == kSchemeSlotsPerFrame; }
inline int number_at(Slot slot) { return slot.sfn() / kFrames; }

inline Bit bit_of(int choice, Slot slot) {
  return std::popcount(static_cast<unsigned>(choice & slot.sfn() % kFrames)) & 1;
}

/// The slot as the scheme in use counts it, so that none of its bits is lost. It sees a gap where
/// the SFN wraps.
inline Slot scheme_slot(Slot slot) { return slot - slot.sfn(); }

/// Words differ in eight bits, and a tie keeps the choice. So a wrong change takes five errors.
class Reader {
 public:
  /// For every slot that has a bit, in order.
  void receive(Slot slot, Bit bit) {
    if (number_at(slot) != number_) finish_word();
    number_ = number_at(slot);
    if (!is_carried_in(slot)) return;
    for (int choice = 0; choice < kChoices; ++choice) {
      scores_[choice] += bit == bit_of(choice, slot) ? 1 : -1;
    }
  }

  /// It starts at 0.
  int choice() const { return choice_; }

 private:
  void finish_word() {
    // A word with five errors, or with ten bits missing, just has this.
    constexpr int kLeastScore = 6;
    for (int choice = 0; choice < kChoices; ++choice) {
      if (scores_[choice] >= kLeastScore && scores_[choice] > scores_[choice_]) choice_ = choice;
    }
    scores_ = {};
  }

  std::array<int, kChoices> scores_{};  ///< Bits that agree, less bits that do not.
  int number_ = -1;
  int choice_ = 0;
};

}  // namespace utralab::choice_word
