// Weight verification (TS 25.214 A.1), for any scheme: which weights did the Node B really apply?
//
// Each survivor is a copy of the Node B's decoder under one guess at which feedback bits it
// misread. It is scored by how well its weights, applied to the CPICH estimates, explain the
// dedicated pilots. Several survive, so that later pilots can still correct a guess.
#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "common/feedback/scheme.h"
#include "ue/cell/equalised_slot.h"

namespace utralab {

class WeightVerifier {
 public:
  WeightVerifier(const LinkConfig& config, ChannelCode dpch_code);

  void reset();
  /// `sent` is the bit that takes effect at this slot's pilots, if the UE sent one.
  void take(const EqualisedSlot& slot, std::optional<Bit> sent);

  /// The likeliest weights, from those pilots on.
  const Weights& weights() const { return guesses_.front().weights; }
  Precoding precoding() const { return scheme_.precoding(weights()); }

 private:
  static constexpr int kSurvivors = 4;

  struct Guess {
    std::unique_ptr<WeightDecoder> decoder;
    Weights weights{};
    float log_likelihood = 0;
  };

  void branch(Slot uplink_slot, Bit sent);
  void score(const EqualisedSlot& slot);
  void keep_best();

  const Scheme& scheme_;
  int delay_slots_;
  float amplitude_;
  float log_odds_of_error_;
  GridChannel channel_;
  std::unique_ptr<WeightDecoder> initial_;
  std::vector<Guess> guesses_;
  int live_ = 1;
};

}  // namespace utralab
