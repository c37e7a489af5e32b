// The standard HS-DSCH, with one block or two: an HsdschMac for each user.
#include "common/feedback/pci_cqi.h"
#include "common/phy/mac/reordering.h"
#include "common/phy/physical/code_plan.h"
#include "common/phy/transport/link_curve.h"
#include "nodeb/mac/hsdsch_mac.h"
#include "tools/syssim/mac/user_macs.h"

namespace utralab {
namespace {

class StandardMacs final : public UserMacs {
 public:
  StandardMacs(const SystemConfig& config, int users);

  std::optional<MacTransmission> transmit(const MacTurn& turn) override;
  void take_answer(int user, Tti sent, std::array<bool, 2> acknowledged) override;

 private:
  BlockModel model_of(const HsdschFormat& format) const;
  CqiReport report_of(const MacTurn& turn) const;

  float data_power_;
  HsdschSetup setup_;
  CodePlan code_plan_;
  CqiMap cqi_map_;
  LinkStatus status_;  ///< The MACs count here, and the drop keeps counts of its own.
  std::vector<HsdschMac> macs_;
};

StandardMacs::StandardMacs(const SystemConfig& config, int users)
    : data_power_(config.data_power()),
      setup_(config.link),
      code_plan_(config.link.cell),
      cqi_map_(setup_),
      macs_(users,
            HsdschMac(setup_, code_plan_.hs_codes, config.link.hsdsch.target_bler, status_)) {
  traits_ = {.spreading_factor = kGridCodes,
             .codes = code_plan_.hs_codes,
             .processes = setup_.harq_processes,
             .max_transmissions = HarqEntity::kMaxTransmissions,
             .round_trip_ttis = FixedReferenceChannel::kPatternSubframes,
             .lifetime_ttis = ReorderingConfig().silence_subframes,
             .combining = HarqScheme::full_ir,
             .sends_below_all_steps = setup_.fixed != nullptr};
  const auto add_step = [&](const HsdschFormat& format) {
    traits_.steps.push_back({format.block_bits, model_of(format),
                             data_power_ * kGridCodes / static_cast<float>(format.codes)});
  };
  if (setup_.fixed != nullptr) {
    add_step(setup_.fixed->format);
    return;
  }
  LinkAdaptation adaptation(setup_, traits_.codes, config.link.hsdsch.target_bler);
  for (int cqi = 1; cqi <= kMaxCqi; ++cqi) {
    adaptation.take_cqi(cqi);
    if (const std::optional<HsdschFormat> format = adaptation.format()) add_step(*format);
  }
}

BlockModel StandardMacs::model_of(const HsdschFormat& format) const {
  const double code_rate = static_cast<double>(format.block_bits) / format.channel_bits();
  return {&ErrorCurves::built_in().nearest(false, format.modulation, code_rate),
          required_es_n0_db(format.modulation, format.codes, format.block_bits,
                            setup_.soft_buffer_bits)};
}

CqiReport StandardMacs::report_of(const MacTurn& turn) const {
  if (turn.gain == nullptr) {
    return {setup_.cqi_of(turn.sinr_db + db_from_power(kGridCodes * data_power_))};
  }
  const float power = data_power_ * power_from_db(turn.gain_error_db);
  return cqi_map_.choose(CqiType::a, precoder_sinrs(*turn.gain, kRelease99Branches, power));
}

std::optional<MacTransmission> StandardMacs::transmit(const MacTurn& turn) {
  HsdschMac& mac = macs_[turn.user];
  const Subframe now{turn.tti};
  mac.take_report(now, report_of(turn));
  const std::optional<Grant> grant = mac.schedule(
      now, {code_plan_.first_hs_code, turn.codes, turn.power_share, {}}, turn.queued_bits);
  if (!grant) return std::nullopt;
  MacTransmission sent{.block_count = grant->blocks(),
                       .codes = grant->format.codes,
                       .power_share = grant->power_share,
                       .precoder = grant->precoder};
  for (int n = 0; n < grant->blocks(); ++n) {
    const BlockGrant& block = grant->block(n);
    sent.blocks[n] = {block.harq_process, block.is_new_block, block.format.block_bits,
                      bits_per_symbol(block.format.modulation), model_of(block.format)};
  }
  return sent;
}

void StandardMacs::take_answer(int user, Tti sent, std::array<bool, 2> acknowledged) {
  const auto word = [](bool ack) { return ack ? HarqFeedback::ack : HarqFeedback::nack; };
  macs_[user].take_feedback(Subframe{sent}, word(acknowledged[0]), word(acknowledged[1]));
}

}  // namespace

std::unique_ptr<UserMacs> make_standard_macs(const SystemConfig& config, int users) {
  return std::make_unique<StandardMacs>(config, users);
}

}  // namespace utralab
