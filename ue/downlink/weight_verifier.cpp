#include "ue/downlink/weight_verifier.h"

#include <algorithm>
#include <cmath>

#include "common/phy/physical/dedicated_channels.h"

namespace utralab {
namespace {

// What the uplink is taken to add to the configured errors.
constexpr double kUplinkErrorRate = 0.01;

// The CPICH estimates are only so good, which limits what strong pilots can prove.
constexpr float kEstimateErrorShare = 0.005F;

}  // namespace

WeightVerifier::WeightVerifier(const LinkConfig& config, ChannelCode dpch_code, const Genie* genie)
    : scheme_(&scheme_named(config.diversity.scheme)),
      delay_slots_(config.diversity.delay_slots),
      verification_(config.ue.verification),
      genie_(genie),
      channel_(dpch_code),
      initial_(scheme_->make_decoder(config.diversity)),
      guesses_(2 * kSurvivors) {
  expect_error_rate(config.diversity.feedback_error_rate);
  for (Guess& guess : guesses_) guess.decoder = scheme_->make_decoder(config.diversity);
  reset();
}

void WeightVerifier::expect_error_rate(double rate) {
  const double all = std::clamp(rate, kUplinkErrorRate, 1 - kUplinkErrorRate);
  log_odds_of_error_ = static_cast<float>(std::log(all / (1 - all)));
}

void WeightVerifier::reset() {
  Guess& guess = guesses_.front();
  guess.decoder->copy_from(*initial_);
  guess.steering = initial_->steering();
  guess.log_likelihood = 0;
  live_ = 1;
}

void WeightVerifier::take(const EqualisedSlot& slot, std::optional<Bit> sent, float amplitude) {
  hear_pilots(slot);
  if (!scheme_->is_closed_loop()) return;
  if (verification_ == Verification::off) {
    Guess& only = guesses_.front();
    if (sent) only.decoder->receive(slot.slot - delay_slots_, *sent);
    only.steering = only.decoder->steering();
    return;
  }
  if (sent) branch(slot.slot - delay_slots_, *sent);
  if (verification_ == Verification::real) {
    score(amplitude);
    return keep_best();
  }
  const Steering truth = genie_->steering_from(slot.slot);
  score_against(truth);
  keep_best();
  live_ = 1;
  guesses_.front().steering = truth;
}

void WeightVerifier::branch(Slot uplink_slot, Bit sent) {
  for (int i = 0; i < live_; ++i) {
    Guess& misread = guesses_[live_ + i];
    misread.decoder->copy_from(*guesses_[i].decoder);
    misread.decoder->receive(uplink_slot, sent ^ 1);
    misread.log_likelihood = guesses_[i].log_likelihood + log_odds_of_error_;
    guesses_[i].decoder->receive(uplink_slot, sent);
  }
  live_ *= 2;
  for (int i = 0; i < live_; ++i) guesses_[i].steering = guesses_[i].decoder->steering();
}

void WeightVerifier::hear_pilots(const EqualisedSlot& slot) {
  heard_ = {};
  heard_diversity_ = {};
  const int in_frame = slot.slot.in_frame();
  for (int port = 0; port < slot.ports(); ++port) {
    for (int n = 0; n < dpch::kPilots; ++n) {
      const Complex share =
          channel_.despread(slot.grids[port], dpch::kFirstPilot + n) / float{dpch::kPilots};
      heard_[port] += std::conj(dpch::pilot(in_frame, n)) * share;
      if (port == 1) heard_diversity_ += std::conj(dpch::diversity_pilot(in_frame, n)) * share;
    }
  }
  gain_ = slot.gain_at(dpch::kFirstPilotChip);
}

MatchedSymbol WeightVerifier::pilots_under(const Steering& steering) const {
  Precoding pilots = scheme_->precoding(steering);
  // Orthogonal pilots add in power, as STTD's ports do.
  pilots.sttd = steering.coding != DedicatedCoding::weighted;
  MatchedSymbol symbol{{}, pilots.gain(gain_)};
  for (int port = 0; port < kMaxAntennas; ++port) {
    symbol.value += std::conj(pilots.weights[port]) *
                    (pilots.sttd && port == 1 ? heard_diversity_ : heard_[port]);
  }
  return symbol;
}

void WeightVerifier::score(float amplitude) {
  constexpr float kPilotChips = dpch::kPilots * dpch::kSpreadingFactor;
  const float pilot_snr = kPilotChips * amplitude * amplitude * pilots().gain;
  const float trust = 1 / (1 + kEstimateErrorShare * pilot_snr);
  for (Guess& guess : std::span(guesses_).first(live_)) {
    const MatchedSymbol symbol = pilots_under(guess.steering);
    guess.log_likelihood +=
        trust * kPilotChips * amplitude * (2 * symbol.value.real() - amplitude * symbol.gain);
  }
}

void WeightVerifier::score_against(const Steering& truth) {
  constexpr float kCertainty = 100;
  for (Guess& guess : std::span(guesses_).first(live_)) {
    if (guess.steering == truth) guess.log_likelihood += kCertainty;
  }
}

void WeightVerifier::keep_best() {
  const auto live = std::span(guesses_).first(live_);
  std::ranges::sort(live, std::greater(), &Guess::log_likelihood);
  const float best = live.front().log_likelihood;
  live_ = 0;
  for (Guess& guess : live) {
    const auto kept = live.first(live_);
    // Guesses that have come to the same weights would crowd out the others.
    if (live_ == kSurvivors ||
        std::ranges::find(kept, guess.steering, &Guess::steering) != kept.end()) {
      continue;
    }
    guess.log_likelihood -= best;
    std::swap(guess, live[live_++]);
  }
}

}  // namespace utralab
