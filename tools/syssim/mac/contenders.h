// The users who could be sent something, and their reports (TR 25.848 A.4.3).
#pragma once

#include <limits>
#include <vector>

#include "common/base/random.h"
#include "nodeb/mac/scheduler.h"
#include "tools/syssim/mac/promised_bits.h"
#include "tools/syssim/radio/downlinks.h"

namespace utralab {

class Contenders {
 public:
  static constexpr Tti kNeverUrgent = std::numeric_limits<Tti>::max();

  Contenders(const FeedbackPlan& feedback, const MacTraits& traits, int sectors, int users);

  /// `urgent_from` is when the user's oldest failed block gains priority. It may be in already.
  void enter(int user, Tti urgent_from);
  /// It may be out already.
  void leave(int user);
  int size() const { return static_cast<int>(users_.size()); }

  /// Measures each user, and makes it a candidate of the sector that its report names.
  void collect_reports(Downlinks& downlinks, Tti now, Random& errors);
  /// Until the next collect_reports(), the caller may change them.
  std::vector<SchedulingCandidate>& candidates(int sector) { return candidates_[sector]; }
  /// What the user's latest report would have said without errors.
  float true_sinr_db(int user) const { return measurements_[places_[user]].sinr_db; }

 private:
  struct State {
    Tti urgent_from = kNeverUrgent;
    bool has_report = false;
    CellMeasurement report{};  ///< The latest that reached the network.
  };

  FeedbackPlan feedback_;
  PromisedBits promised_bits_;

  // These three are dense and in step.
  std::vector<int> users_;
  std::vector<State> states_;
  std::vector<CellMeasurement> measurements_;
  std::vector<int> places_;  ///< By user; -1 for those who are out.

  std::vector<std::vector<SchedulingCandidate>> candidates_;  ///< By sector.
};

}  // namespace utralab
