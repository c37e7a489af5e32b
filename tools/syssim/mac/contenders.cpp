#include "tools/syssim/mac/contenders.h"

#include <utility>

namespace utralab {

Contenders::Contenders(const FeedbackPlan& feedback, const MacTraits& traits, int sectors,
                       int users)
    : feedback_(feedback), promised_bits_(traits), places_(users, -1), candidates_(sectors) {}

void Contenders::enter(int user, Tti urgent_from) {
  if (places_[user] < 0) {
    places_[user] = size();
    users_.push_back(user);
    states_.emplace_back();
    measurements_.emplace_back();
  }
  states_[places_[user]].urgent_from = urgent_from;
}

void Contenders::leave(int user) {
  const int vacated = places_[user];
  if (vacated < 0) return;
  places_[users_.back()] = vacated;
  places_[user] = -1;
  const auto fill_from_back = [vacated](auto& values) {
    values[vacated] = values.back();
    values.pop_back();
  };
  fill_from_back(users_);
  fill_from_back(states_);
  fill_from_back(measurements_);
}

void Contenders::collect_reports(Downlinks& downlinks, Tti now, Random& errors) {
  downlinks.measure(users_, now - feedback_.report_delay_ttis, measurements_);
  for (std::vector<SchedulingCandidate>& candidates : candidates_) candidates.clear();
  for (std::size_t i = 0; i < states_.size(); ++i) {
    State& state = states_[i];
    // A lost report leaves the one before it in force, and the cell that it named.
    if (!std::exchange(state.has_report, true) || !errors.chance(feedback_.report_error_rate)) {
      state.report = measurements_[i];
      if (feedback_.measurement_error_db > 0) {
        state.report.sinr_db +=
            feedback_.measurement_error_db * static_cast<float>(errors.normal());
      }
    }
    const auto [sector, sinr_db] = state.report;
    const int bits = promised_bits_.at(sinr_db);
    if (bits > 0 || state.urgent_from != kNeverUrgent) {
      candidates_[sector].emplace_back() = {users_[i], sinr_db, bits, now >= state.urgent_from};
    }
  }
}

}  // namespace utralab
