#include "nodeb/mac/hsdsch_mac.h"

namespace utralab {
namespace {

constexpr int kCqiLifeSubframes = 25;

}  // namespace

HsdschMac::HsdschMac(const HsdschSetup& setup, int first_code, int codes, float target_bler,
                     LinkStatus& status)
    : setup_(setup),
      first_code_(first_code),
      harq_(setup),
      adaptation_(setup, first_code, codes, target_bler),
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

std::optional<Grant> HsdschMac::schedule(Subframe now) {
  if (setup_.fixed != nullptr && !setup_.fixed->is_sent_in(now)) return std::nullopt;
  if (last_grant_ && now - *last_grant_ < setup_.category.min_inter_tti) return std::nullopt;
  std::optional<Grant> grant = harq_.retransmit(now);
  if (!grant) {
    if (const std::optional<HsdschFormat> format = new_format(now)) {
      grant = harq_.transmit(now, *format);
    }
  }
  if (grant) {
    last_grant_ = now;
    status_.bits_per_symbol = bits_per_symbol(grant->format.modulation);
    status_.codes = grant->format.codes;
    status_.block_bits = grant->format.block_bits;
  }
  return grant;
}

std::optional<HsdschFormat> HsdschMac::new_format(Subframe now) const {
  if (!last_cqi_) return std::nullopt;
  if (setup_.fixed != nullptr) {
    HsdschFormat format = setup_.fixed->format;
    format.first_code = first_code_;
    return format;
  }
  return now - *last_cqi_ <= kCqiLifeSubframes ? adaptation_.format() : std::nullopt;
}

}  // namespace utralab
