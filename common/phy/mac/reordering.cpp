#include "common/phy/mac/reordering.h"

namespace utralab {

ReorderingEntity::ReorderingEntity(const ReorderingConfig& config)
    : config_(config), arrival_(kMaxPduBytes) {
  for (std::vector<Byte>& pdu : held_) pdu.reserve(kMaxPduBytes);
}

void ReorderingEntity::receive(std::span<const Bit> block, Subframe now, SduSink& sink) {
  tick(now, sink);
  const std::span<const Byte> bytes = pack_bytes(block, arrival_);
  const std::optional<MacEhsPdu> pdu = parse_mac_ehs(bytes);
  if (!pdu) {
    ++counts_.malformed_pdus;
    return;
  }
  if (!last_arrival_) next_expected_ = upper_edge_ = pdu->tsn;
  last_arrival_ = now;

  // Half of the TSNs lie in the window, and the others count as ahead of it.
  const Number lower_edge = upper_edge_ - kWindow + 1;
  const Number number = lower_edge + floor_mod(pdu->tsn - lower_edge, kTsnModulus);
  if (number > upper_edge_) {
    upper_edge_ = number;
    release_below(upper_edge_ - kWindow + 1, sink);
  }
  if (number < next_expected_ || !held(number).empty()) {
    ++counts_.discarded_pdus;
    return;
  }
  held(number).assign(bytes.begin(), bytes.end());
  release_below(next_expected_, sink);
  update_timer(now);
}

void ReorderingEntity::tick(Subframe now, SduSink& sink) {
  if (last_arrival_ && now - *last_arrival_ > config_.silence_subframes) {
    release_below(upper_edge_, sink);
    reset();
  } else if (t1_ && now >= t1_->expiry) {
    release_below(t1_->number, sink);
    update_timer(now);
  }
}

void ReorderingEntity::reset() {
  for (std::vector<Byte>& pdu : held_) pdu.clear();
  reassembler_.reset();
  last_arrival_.reset();
  t1_.reset();
}

void ReorderingEntity::release_below(Number number, SduSink& sink) {
  for (; next_expected_ < number || !held(next_expected_).empty(); ++next_expected_) {
    std::vector<Byte>& bytes = held(next_expected_);
    if (const std::optional<MacEhsPdu> pdu = parse_mac_ehs(bytes)) {
      reassembler_.receive(*pdu, sink);
      ++counts_.delivered_pdus;
    } else {
      reassembler_.reset();
      ++counts_.skipped_pdus;
    }
    bytes.clear();
  }
}

// T1 runs while anything is held. It starts for the highest PDU, which is the upper edge.
void ReorderingEntity::update_timer(Subframe now) {
  if (t1_ && t1_->number < next_expected_) t1_.reset();
  if (!t1_ && upper_edge_ > next_expected_) t1_ = {upper_edge_, now + config_.t1_subframes};
}

}  // namespace utralab
