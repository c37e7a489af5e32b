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
    : scheme_(scheme_named(config.diversity.scheme)),
      delay_slots_(config.diversity.delay_slots),
      verification_(config.ue.verification),
      genie_(genie),
      channel_(dpch_code),
      initial_(scheme_.make_decoder(config.diversity)),
      guesses_(2 * kSurvivors) {
  const double rate =
      std::clamp(config.diversity.feedback_error_rate, kUplinkErrorRate, 1 - kUplinkErrorRate);
  log_odds_of_error_ = static_cast<float>(std::log(rate / (1 - rate)));
  for (Guess& guess : guesses_) guess.decoder = scheme_.make_decoder(config.diversity);
  reset();
}

void WeightVerifier::reset() {
  Guess& guess = guesses_.front();
  guess.decoder->copy_from(*initial_);
  guess.weights = initial_->weights();
  guess.log_likelihood = 0;
  live_ = 1;
}

void WeightVerifier::take(const EqualisedSlot& slot, std::optional<Bit> sent, float amplitude) {
  hear_pilots(slot);
  if (!scheme_.is_closed_loop()) return;
  Guess& only = guesses_.front();
  switch (verification_) {
    case Verification::real:
      if (sent) branch(slot.slot - delay_slots_, *sent);
      score(amplitude);
      return keep_best();
    case Verification::off:
      if (sent) only.decoder->receive(slot.slot - delay_slots_, *sent);
      only.weights = only.decoder->weights();
      return;
    case Verification::ideal:
      only.weights = genie_->weights_from(slot.slot);
      return;
  }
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
  for (int i = 0; i < live_; ++i) guesses_[i].weights = guesses_[i].decoder->weights();
}

void WeightVerifier::hear_pilots(const EqualisedSlot& slot) {
  heard_ = {};
  for (int port = 0; port < slot.ports(); ++port) {
    for (int n = 0; n < dpch::kPilots; ++n) {
      heard_[port] += std::conj(scheme_.dedicated_pilot(port, slot.slot.in_frame(), n)) *
                      channel_.despread(slot.grids[port], dpch::kFirstPilot + n);
    }
    heard_[port] /= dpch::kPilots;
  }
  gain_ = slot.gain_at(dpch::kFirstPilot * dpch::kSpreadingFactor);
}

MatchedSymbol WeightVerifier::pilots_under(const Weights& weights) const {
  Precoding pilots = scheme_.precoding(weights);
  // Orthogonal pilots add in power, as STTD's ports do.
  pilots.sttd = scheme_.coding != DedicatedCoding::weighted;
  MatchedSymbol symbol{{}, pilots.gain(gain_)};
  for (int port = 0; port < kMaxAntennas; ++port) {
    symbol.value += std::conj(pilots.weights[port]) * heard_[port];
  }
  return symbol;
}

void WeightVerifier::score(float amplitude) {
  constexpr float kPilotChips = dpch::kPilots * dpch::kSpreadingFactor;
  const float pilot_snr = kPilotChips * amplitude * amplitude * pilots().gain;
  const float trust = 1 / (1 + kEstimateErrorShare * pilot_snr);
  for (Guess& guess : std::span(guesses_).first(live_)) {
    const MatchedSymbol symbol = pilots_under(guess.weights);
    guess.log_likelihood +=
        trust * kPilotChips * amplitude * (2 * symbol.value.real() - amplitude * symbol.gain);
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
        std::ranges::find(kept, guess.weights, &Guess::weights) != kept.end()) {
      continue;
    }
    guess.log_likelihood -= best;
    std::swap(guess, live[live_++]);
  }
}

}  // namespace utralab
