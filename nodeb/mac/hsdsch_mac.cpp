#include "nodeb/mac/hsdsch_mac.h"

#include <algorithm>

#include "common/phy/physical/code_plan.h"

namespace utralab {
namespace {

// A report lasts for the longer of these.
constexpr int kCqiLifeSubframes = 25;
constexpr int kCqiLifeCycles = 3;

}  // namespace

HsdschMac::HsdschMac(const HsdschSetup& setup, int codes, float target_bler, LinkStatus& status)
    : setup_(setup),
      codes_(std::min(codes, setup.category.max_codes)),
      harq_(setup),
      adaptation_(setup, codes, target_bler),
      status_(status) {}

void HsdschMac::reset() {
  harq_.reset();
  adaptation_.reset();
  last_cqi_.reset();
}

void HsdschMac::take_report(Subframe reported, const CqiReport& report) {
  last_cqi_ = reported;
  adaptation_.take_report(report);
  status_.count_cqi(adaptation_.cqi_map().meaning(report).plain_cqi);
}

void HsdschMac::take_feedback(Subframe sent, HarqFeedback primary, HarqFeedback secondary) {
  if (const auto outcome = harq_.take_feedback(sent, primary, 0)) count(sent, *outcome, primary);
  if (const auto outcome = harq_.take_feedback(sent, secondary, 1))
    count(sent, *outcome, secondary);
}

void HsdschMac::count(Subframe sent, const HarqEntity::Outcome& outcome, HarqFeedback feedback) {
  const bool acknowledged = feedback == HarqFeedback::ack;
  if (acknowledged) {
    ++status_.acks;
    status_.delivered_bits += outcome.block_bits;
  } else {
    ++(feedback == HarqFeedback::nack ? status_.nacks : status_.missing_acks);
  }
  if (outcome.first_heard) {
    if (!acknowledged || !emptied_queue_.find(sent).value_or(false)) {
      adaptation_.take_first_transmission(acknowledged, outcome.blocks);
    }
    status_.count_first_transmission(acknowledged);
  }
}

bool HsdschMac::may_send(Subframe now) const {
  // While the UE repeats an answer it does not listen (TS 25.214 6A.1.1).
  const int inter_tti = std::max(setup_.category.min_inter_tti, setup_.hsdpcch.ack_repetitions);
  return (setup_.fixed == nullptr || setup_.fixed->is_sent_in(now)) &&
         (!last_grant_ || now - *last_grant_ >= inter_tti);
}

bool HsdschMac::has_fresh_report(Subframe now) const {
  const int life =
      std::max(kCqiLifeSubframes, kCqiLifeCycles * setup_.hsdpcch.feedback_cycle_subframes);
  return last_cqi_ && now - *last_cqi_ <= life;
}

std::optional<ChannelRequest> HsdschMac::request(Subframe now, int waiting_bits) {
  if (!may_send(now)) return std::nullopt;
  const std::optional<HarqEntity::Due> due = harq_.due(now);
  if (!due && waiting_bits == 0) return std::nullopt;
  const std::optional<Plan> plan = due ? plan_retransmission(now, *due, 1, waiting_bits)
                                       : plan_new_blocks(now, codes_, 1, kFullBuffer);
  if (!plan) return std::nullopt;
  const bool is_rigid = due || setup_.fixed != nullptr;
  return ChannelRequest{{.sinr_db = adaptation_.sinr_db(),
                         .bits = plan->bits(),
                         .is_retransmission = due.has_value()},
                        is_rigid ? plan->first.codes : codes_,
                        is_rigid};
}

std::optional<Grant> HsdschMac::schedule(Subframe now, const Allocation& allocation,
                                         int waiting_bits) {
  if (!may_send(now)) return std::nullopt;
  const std::optional<HarqEntity::Due> due = harq_.due(now);
  std::optional<Plan> plan =
      due ? plan_retransmission(now, *due, allocation.power_share, waiting_bits)
          : plan_new_blocks(now, allocation.codes, allocation.power_share, waiting_bits);
  std::optional<int> hsscch = plan ? place(*plan, allocation) : std::nullopt;
  if (plan && !hsscch && !due) {
    plan = plan_new_blocks(now, allocation.codes - 1, allocation.power_share, waiting_bits);
    hsscch = plan ? place(*plan, allocation) : std::nullopt;
  }
  if (!plan || !hsscch) return std::nullopt;
  std::optional<Grant> grant =
      due ? harq_.retransmit(now, plan->first.first_code) : harq_.transmit(now, plan->first);
  if (!grant) return std::nullopt;
  grant->precoder = plan->precoder;
  if (plan->second) harq_.add_partner(now, *plan->second, *grant);
  grant->hsscch = *hsscch;
  grant->power_share = allocation.power_share;
  last_grant_ = now;
  emptied_queue_.record(now, !due && plan->bits() >= waiting_bits);
  status_.count_tti(bits_per_symbol(grant->format.modulation), grant->format.codes,
                    grant->blocks());
  status_.block_bits = grant->format.block_bits;
  return grant;
}

std::optional<HsdschMac::Plan> HsdschMac::plan_new_blocks(Subframe now, int codes,
                                                          float power_share,
                                                          int waiting_bits) const {
  const int room = harq_.room();
  if (!last_cqi_ || waiting_bits == 0 || room == 0) return std::nullopt;
  if (setup_.fixed != nullptr) return Plan{setup_.fixed->format};
  if (!has_fresh_report(now)) return std::nullopt;
  const std::optional<HsdschFormat> alone = adaptation_.format(codes, power_share, waiting_bits);
  if (!alone) return std::nullopt;
  if (room == 2 && alone->block_bits < waiting_bits) {
    if (const auto two = adaptation_.formats_of_two(codes, power_share)) {
      return Plan{(*two)[0], adaptation_.precoder(2), (*two)[1]};
    }
  }
  return Plan{*alone, adaptation_.precoder(1)};
}

// A retransmission takes the weaker stream if that will do, and leaves the other to its partner.
HsdschMac::Plan HsdschMac::plan_retransmission(Subframe now, const HarqEntity::Due& due,
                                               float power_share, int waiting_bits) const {
  const int weaker = adaptation_.weaker_stream();
  for (const int stream : {weaker, 1 - weaker}) {
    if (!has_fresh_report(now) ||
        !adaptation_.can_repeat_on_stream(stream, due.format, power_share))
      continue;
    std::optional<HsdschFormat> second;
    if (due.partner && due.partner->codes == due.format.codes &&
        adaptation_.can_repeat_on_stream(1 - stream, *due.partner, power_share)) {
      second = due.partner;
    } else if (due.partner_can_start && waiting_bits > 0) {
      second = adaptation_.format_on_stream(1 - stream, due.format.codes, power_share);
    }
    const int pci = adaptation_.precoder(2);
    if (second) return {due.format, stream == 0 ? pci : opposite_precoder(pci), second};
  }
  return {due.format, adaptation_.precoder(1)};
}

// With 64QAM configured, an HS-SCCH can name only every second offset (TS 25.212 4.6.2.3).
std::optional<int> HsdschMac::place(Plan& plan, const Allocation& allocation) const {
  HsscchMessage message{.modulation = plan.first.modulation, .codes = plan.first.codes};
  if (plan.second) {
    message.modulation = std::max(plan.first.modulation, plan.second->modulation);
    message.secondary = HsscchSecondary{std::min(plan.first.modulation, plan.second->modulation)};
  }
  for (int shift = 0; shift <= std::min(1, allocation.codes - message.codes); ++shift) {
    message.first_code = plan.first.first_code = allocation.first_code + shift;
    for (int hsscch = 0; hsscch < kHsscchCount; ++hsscch) {
      if (hsscch != allocation.taken_hsscch && can_signal(message, setup_.address(hsscch))) {
        return hsscch;
      }
    }
  }
  return std::nullopt;
}

}  // namespace utralab
