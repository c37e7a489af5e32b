#include "ue/downlink/weight_verifier.h"

#include <algorithm>
#include <cmath>

#include "common/phy/physical/dedicated_channels.h"

namespace utralab {
namespace {

// What the uplink is taken to add to the configured errors.
constexpr double kUplinkErrorRate = 0.01;

// The CPICH estimates are only so good, which limits what strong pilots can prove.
constexpr float kEstimateErrorShare = 0.01F;

}  // namespace

WeightVerifier::WeightVerifier(const LinkConfig& config, ChannelCode dpch_code)
    : scheme_(scheme_named(config.diversity.scheme)),
      delay_slots_(config.diversity.delay_slots),
      amplitude_(std::sqrt(config.cell.power.dpch)),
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

void WeightVerifier::take(const EqualisedSlot& slot, std::optional<Bit> sent) {
  if (!scheme_.is_closed_loop()) return;
  if (sent) branch(slot.slot - delay_slots_, *sent);
  score(slot);
  keep_best();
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

void WeightVerifier::score(const EqualisedSlot& slot) {
  Weights heard{};
  for (int port = 0; port < slot.ports(); ++port) {
    for (int n = 0; n < dpch::kPilots; ++n) {
      heard[port] += std::conj(scheme_.dedicated_pilot(port, slot.slot.in_frame(), n)) *
                     channel_.despread(slot.grids[port], dpch::kFirstPilot + n);
    }
  }
  const WeightMatrix& gain = slot.gain_at(dpch::kFirstPilot * dpch::kSpreadingFactor);
  const float pilot_energy = amplitude_ * amplitude_ * dpch::kPilots * dpch::kSpreadingFactor;
  float total_gain = 0;
  for (int port = 0; port < slot.ports(); ++port) total_gain += gain[port][port].real();
  const float trust =
      1 / (1 + kEstimateErrorShare * pilot_energy * total_gain / static_cast<float>(slot.ports()));

  for (Guess& guess : std::span(guesses_).first(live_)) {
    Precoding pilots = scheme_.precoding(guess.weights);
    // Orthogonal pilots add in power, as STTD's ports do.
    pilots.sttd = scheme_.coding == DedicatedCoding::orthogonal_pilots;
    float match = 0;
    for (int port = 0; port < slot.ports(); ++port) {
      match += (std::conj(pilots.weights[port]) * heard[port]).real();
    }
    guess.log_likelihood += trust * (2 * amplitude_ * dpch::kSpreadingFactor * match -
                                     pilot_energy * pilots.gain(gain));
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
