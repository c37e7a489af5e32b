#include "nodeb/mac/hsdsch_mac.h"

#include <algorithm>

#include "common/phy/physical/code_plan.h"

namespace utralab {
namespace {

constexpr int kCqiLifeSubframes = 25;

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

void HsdschMac::take_cqi(Subframe reported, int cqi) {
  last_cqi_ = reported;
  adaptation_.take_cqi(cqi);
  status_.cqi_sum += cqi;
  ++status_.cqi_reports;
}

void HsdschMac::take_feedback(Subframe sent, HarqFeedback feedback) {
  const std::optional<HarqEntity::Outcome> outcome = harq_.take_feedback(sent, feedback);
  if (!outcome) return;
  const bool acknowledged = feedback == HarqFeedback::ack;
  if (acknowledged) {
    ++status_.acks;
    status_.delivered_bits += outcome->block_bits;
  } else {
    ++(feedback == HarqFeedback::nack ? status_.nacks : status_.missing_acks);
  }
  if (outcome->first_heard) {
    adaptation_.take_first_transmission(acknowledged);
    ++status_.first_transmissions;
    status_.first_transmission_errors += acknowledged ? 0 : 1;
  }
}

bool HsdschMac::may_send(Subframe now) const {
  return (setup_.fixed == nullptr || setup_.fixed->is_sent_in(now)) &&
         (!last_grant_ || now - *last_grant_ >= setup_.category.min_inter_tti);
}

std::optional<ChannelRequest> HsdschMac::request(Subframe now, int waiting_bits) {
  if (!may_send(now)) return std::nullopt;
  const std::optional<HsdschFormat> due = harq_.due_format(now);
  const std::optional<HsdschFormat> best = new_format(now, codes_, 1, kFullBuffer);
  if (!due && (!best || waiting_bits == 0 || !harq_.can_transmit())) return std::nullopt;
  const HsdschFormat& format = due ? *due : *best;
  return ChannelRequest{{.sinr_db = adaptation_.sinr_db(),
                         .bits = format.block_bits,
                         .is_retransmission = due.has_value()},
                        due || setup_.fixed != nullptr ? format.codes : codes_};
}

std::optional<Grant> HsdschMac::schedule(Subframe now, const Allocation& allocation,
                                         int waiting_bits) {
  if (!may_send(now)) return std::nullopt;
  const std::optional<HsdschFormat> due = harq_.due_format(now);
  std::optional<HsdschFormat> format =
      due ? due : new_format(now, allocation.codes, allocation.power_share, waiting_bits);
  std::optional<int> hsscch = format ? place(*format, allocation) : std::nullopt;
  if (format && !hsscch && !due) {
    format = new_format(now, allocation.codes - 1, allocation.power_share, waiting_bits);
    hsscch = format ? place(*format, allocation) : std::nullopt;
  }
  if (!hsscch) return std::nullopt;
  std::optional<Grant> grant =
      due ? harq_.retransmit(now, format->first_code) : harq_.transmit(now, *format);
  if (!grant) return std::nullopt;
  grant->hsscch = *hsscch;
  grant->power_share = allocation.power_share;
  last_grant_ = now;
  status_.bits_per_symbol = bits_per_symbol(format->modulation);
  status_.codes = format->codes;
  status_.block_bits = format->block_bits;
  return grant;
}

std::optional<HsdschFormat> HsdschMac::new_format(Subframe now, int codes, float power_share,
                                                  int waiting_bits) const {
  if (!last_cqi_ || waiting_bits == 0) return std::nullopt;
  if (setup_.fixed != nullptr) return setup_.fixed->format;
  if (now - *last_cqi_ > kCqiLifeSubframes) return std::nullopt;
  return adaptation_.format(codes, power_share, waiting_bits);
}

// With 64QAM configured, an HS-SCCH can name only every second offset (TS 25.212 4.6.2.3).
std::optional<int> HsdschMac::place(HsdschFormat& format, const Allocation& allocation) const {
  for (int shift = 0; shift <= std::min(1, allocation.codes - format.codes); ++shift) {
    format.first_code = allocation.first_code + shift;
    for (int hsscch = 0; hsscch < kHsscchCount; ++hsscch) {
      if (hsscch != allocation.taken_hsscch &&
          can_signal({format.modulation, format.first_code, format.codes},
                     setup_.address(hsscch))) {
        return hsscch;
      }
    }
  }
  return std::nullopt;
}

}  // namespace utralab
