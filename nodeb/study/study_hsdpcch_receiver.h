// Decisions on the HS-DPCCH of TR 25.848's HS-DSCH (study_signalling.h).
#pragma once

#include <array>
#include <optional>

#include "common/phy/study/study_signalling.h"
#include "nodeb/uplink/hsdpcch_history.h"

namespace utralab {

class StudyHsdpcchReceiver {
 public:
  /// For the TTI that ends in each slot of a subframe, if one does.
  using Answers = std::array<HarqFeedback, kSlotsPerSubframe>;
  /// What a bit completed, if anything.
  struct Decision {
    Subframe subframe;
    std::optional<Answers> answers{};
    std::optional<CqiReport> report{};  ///< Only where it stands out of the noise.
  };

  explicit StudyHsdpcchReceiver(const StudySetup& setup) : joint_(needs_joint_answers(setup)) {}

  Decision take(Symbol symbol, CombinedBit bit);

 private:
  Answers decide_answers(const HeardAnswer& field) const;

  bool joint_;
  BlockCode answer_code_ = joint_answer_code();
  CqiDecoder cqi_decoder_;
  HsdpcchHistory history_;
};

}  // namespace utralab
