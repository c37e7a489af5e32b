#include "tools/syssim/load/user_traffic.h"

#include <algorithm>

#include "common/phy/mac/payload_source.h"

namespace utralab {

UserTraffic::UserTraffic(const TrafficPlan& plan, int users, double tti_seconds, Tti first_tti,
                         std::uint64_t seed)
    : plan_(plan), tti_seconds_(tti_seconds) {
  for (int user = 0; user < users; ++user) {
    Source& source = sources_.emplace_back(Source{Random(seed, "traffic", user)});
    if (plan.model == TrafficModel::full_buffer) {
      source.queued_bits = kFullBuffer;
    } else {
      start_reading(user, static_cast<double>(first_tti));
    }
  }
}

// Counted in whole TTIs, such a time is geometric, as Table 37 has it.
double UserTraffic::draw_ttis(Source& source, double mean_seconds) const {
  return -std::log(1 - source.random.uniform()) * mean_seconds / tti_seconds_;
}

void UserTraffic::start_reading(int user, double tti) {
  Source& source = sources_[user];
  source = {source.random};
  arrivals_.push({tti + draw_ttis(source, plan_.reading_seconds), user, 0});
}

int UserTraffic::release(Source& source, int packets) const {
  const int bits =
      std::min(packets * 8 * plan_.packet_bytes, source.call.bits - source.released_bits);
  source.released_bits += bits;
  return bits;
}

std::optional<int> UserTraffic::next_arrival(Tti now) {
  if (arrivals_.empty() || arrivals_.top().tti > static_cast<double>(now)) return std::nullopt;
  Arrival arrival = arrivals_.top();
  arrivals_.pop();
  Source& source = sources_[arrival.user];
  if (arrival.bits == 0) {
    const double bytes =
        plan_.least_call_bytes * std::pow(1 - source.random.uniform(), -1 / plan_.pareto_shape);
    source.call = {now, 8 * static_cast<int>(std::min(bytes, plan_.most_call_bytes))};
    arrival.bits = release(source, 1);
  }
  source.queued_bits += arrival.bits;
  offered_bits_ += arrival.bits;
  if (plan_.model == TrafficModel::web && source.released_bits < source.call.bits) {
    const double gap_ttis = draw_ttis(source, 8 * plan_.packet_bytes / plan_.source_bps);
    arrivals_.push({arrival.tti + gap_ttis, arrival.user, release(source, 1)});
  }
  return arrival.user;
}

void UserTraffic::take(int user, int bits) {
  if (plan_.model == TrafficModel::full_buffer) {
    offered_bits_ += bits;
  } else {
    sources_[user].queued_bits -= bits;
  }
}

std::optional<PacketCall> UserTraffic::settle(int user, int bits, bool delivered, Tti now) {
  if (plan_.model == TrafficModel::full_buffer || bits == 0) return std::nullopt;
  Source& source = sources_[user];
  const int packet_bits = 8 * plan_.packet_bytes;
  const int packets =
      (source.settled_bits + bits) / packet_bits - source.settled_bits / packet_bits;
  source.settled_bits += bits;
  source.call.delivered_bits += delivered ? bits : 0;
  const auto end = static_cast<double>(now + 1);
  if (source.settled_bits == source.call.bits) {
    const PacketCall call = source.call;
    start_reading(user, end);
    return call;
  }
  // Slow start: the window opens by one for each packet, so its acknowledgement frees two.
  if (plan_.model == TrafficModel::web_tcp) {
    if (const int freed = release(source, 2 * packets); freed > 0) {
      arrivals_.push({end + plan_.round_trip_seconds / tti_seconds_, user, freed});
    }
  }
  return std::nullopt;
}

std::optional<PacketCall> UserTraffic::call_under_way(int user) const {
  const PacketCall& call = sources_[user].call;
  return call.bits > 0 ? std::optional(call) : std::nullopt;
}

}  // namespace utralab
