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
#include "ue/genie.h"

namespace utralab {

class WeightVerifier {
 public:
  /// Only Verification::ideal needs the genie.
  WeightVerifier(const LinkConfig& config, ChannelCode dpch_code, const Genie* genie);

  void reset();
  /// Of the errors that are put on the feedback, on top of the uplink's own.
  void expect_error_rate(double rate);
  /// `sent` is the bit that takes effect at this slot's pilots, if the UE sent one. `amplitude` is
  /// what the pilots are expected to have.
  void take(const EqualisedSlot& slot, std::optional<Bit> sent, float amplitude);

  const Scheme& scheme() const { return *scheme_; }
  /// The likeliest, from those pilots on.
  const Steering& steering() const { return guesses_.front().steering; }
  Precoding precoding() const { return scheme_->precoding(steering()); }
  /// The Node B's decoder at those pilots, by the likeliest guess.
  const WeightDecoder& decoder() const { return *guesses_.front().decoder; }
  /// The mean of those pilots, each divided by what it is known to be.
  MatchedSymbol pilots() const { return pilots_under(steering()); }

 private:
  static constexpr int kSurvivors = 4;

  struct Guess {
    std::unique_ptr<WeightDecoder> decoder;
    Steering steering{};
    float log_likelihood = 0;
  };

  void branch(Slot uplink_slot, Bit sent);
  void hear_pilots(const EqualisedSlot& slot);
  MatchedSymbol pilots_under(const Steering& steering) const;
  void score(float amplitude);
  void score_against(const Steering& truth);
  void keep_best();

  const Scheme* scheme_;
  int delay_slots_;
  Verification verification_;
  const Genie* genie_;
  float log_odds_of_error_ = 0;
  GridChannel channel_;
  std::unique_ptr<WeightDecoder> initial_;
  std::vector<Guess> guesses_;
  int live_ = 1;
  Weights heard_{};            ///< On each port, matched to the first pilot pattern.
  Complex heard_diversity_{};  ///< On port 1, matched to the second.
  WeightMatrix gain_{};
};

}  // namespace utralab
