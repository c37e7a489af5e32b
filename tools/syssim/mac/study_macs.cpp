// The HS-DSCH of TR 25.848: a StudyMac for each user.
#include "common/phy/study/quality_reporter.h"
#include "nodeb/study/study_mac.h"
#include "tools/syssim/mac/user_macs.h"

namespace utralab {
namespace {

/// The drop puts the delay and the errors on the feedback itself, for either kind of MAC.
StudyConfig with_faultless_feedback(StudyConfig config) {
  config.measurement_error_db = 0;
  config.report_error_rate = 0;
  config.ack_error_rate = 0;
  config.report_delay_slots = 0;
  return config;
}

class StudyMacs final : public UserMacs {
 public:
  StudyMacs(const SystemConfig& config, int users);

  std::optional<MacTransmission> transmit(const MacTurn& turn) override;
  void take_answer(int user, Tti sent, std::array<bool, 2> acknowledged) override;

 private:
  int tti_slots_;
  float symbol_gain_;
  StudySetup setup_;
  QualityReporter reporter_;
  std::vector<StudyMac> macs_;
  std::vector<std::array<BlockModel, kStudyMcsCount + 1>> models_;  ///< [codes - 1][MCS]
};

StudyMacs::StudyMacs(const SystemConfig& config, int users)
    : tti_slots_(config.tti_slots()),
      symbol_gain_(config.data_power() * kStudySpreadingFactor /
                   static_cast<float>(config.link.study.codes)),
      setup_(with_faultless_feedback(config.link.study), config.link.tx_lead_samples),
      reporter_(setup_, tti_slots_, tti_slots_, config.link.seed),
      macs_(users, StudyMac(setup_, config.link.seed)) {
  StudyConfig variant = setup_.config();
  for (variant.codes = 1; variant.codes <= setup_.config().codes; ++variant.codes) {
    const StudySetup narrower(variant);
    auto& models = models_.emplace_back();
    for (const int number : setup_.fastest_first()) {
      const Mcs& mcs = setup_.mcs(number);
      models[number] = {&ErrorCurves::built_in().nearest(true, mcs.modulation, mcs.code_rate),
                        narrower.thresholds_db()[number]};
    }
  }
  variant = setup_.config();
  variant.harq_processes = 0;
  traits_ = {.spreading_factor = kStudySpreadingFactor,
             .codes = variant.codes,
             .processes = setup_.processes(),
             .max_transmissions = variant.max_transmissions,
             .round_trip_ttis = StudySetup(variant, config.link.tx_lead_samples).processes(),
             .combining = variant.harq,
             .sends_below_all_steps = true};
  for (const int number : setup_.fastest_first()) {
    traits_.steps.push_back(
        {setup_.block_bits(number, variant.codes), models_.back()[number], symbol_gain_});
  }
}

std::optional<MacTransmission> StudyMacs::transmit(const MacTurn& turn) {
  StudyMac& mac = macs_[turn.user];
  const Slot now{turn.tti * tti_slots_};
  mac.reports().take_report(now, now, reporter_.report(turn.sinr_db + db_from_power(symbol_gain_)));
  // The codes on offer share the power on offer. One that goes unused takes its part along.
  const float code_power =
      turn.power_share * static_cast<float>(traits_.codes) / static_cast<float>(turn.codes);
  const std::optional<StudyGrant> grant =
      mac.propose(now, {turn.codes, db_from_power(code_power), turn.queued_bits});
  if (!grant) return std::nullopt;
  mac.commit(*grant);
  return MacTransmission{
      .blocks = {SentBlock{grant->process, grant->transmission == 0, grant->block_bits,
                           bits_per_symbol(setup_.mcs(grant->mcs).modulation),
                           models_[grant->codes - 1][grant->mcs]}},
      .codes = grant->codes,
      .power_share =
          turn.power_share * static_cast<float>(grant->codes) / static_cast<float>(turn.codes)};
}

void StudyMacs::take_answer(int user, Tti sent, std::array<bool, 2> acknowledged) {
  macs_[user].take_answer(Slot{(sent + 1) * tti_slots_ - 1},
                          acknowledged[0] ? HarqFeedback::ack : HarqFeedback::nack);
}

}  // namespace

std::unique_ptr<UserMacs> make_study_macs(const SystemConfig& config, int users) {
  return std::make_unique<StudyMacs>(config, users);
}

}  // namespace utralab
