#include "tools/syssim/system_drop.h"

#include <algorithm>
#include <utility>

#include "tools/syssim/mac/harq_combining.h"

namespace utralab {

SystemDrop::SystemDrop(SystemConfig config)
    : config_(std::move(config)),
      sectors_(config_.sectors()),
      now_(first_system_tti(config_)),
      downlinks_(config_.is_single_ray() ? make_single_ray_downlinks(config_, powers_)
                                         : make_array_downlinks(config_, powers_)),
      macs_(config_.is_study() ? make_study_macs(config_, config_.users())
                               : make_standard_macs(config_, config_.users())),
      scheduler_(config_.scheduler, config_.users()),
      traffic_(config_.traffic, config_.users(), config_.tti_seconds(), now_, config_.link.seed),
      admission_(config_.dedicated_channels, sectors_, config_.users()),
      voice_(config_, now_),
      feedback_errors_(config_.link.seed, "feedback errors"),
      block_errors_(config_.link.seed, "block errors"),
      processes_(users().size() * mac_traits().processes),
      contenders_(config_.feedback, mac_traits(), sectors_, config_.users()) {
  for (Tti past = 0; past < now_; ++past) {
    powers_[past].each.fill(1);
    powers_[past].mean = 1;
  }
  for (int user = 0; user < std::ssize(users()); ++user) review(user);
}

DropCounts SystemDrop::run(double seconds) {
  const std::int64_t ttis = std::llround(seconds / config_.tti_seconds());
  counts_ = {.seconds = static_cast<double>(ttis) * config_.tti_seconds(),
             .ttis = ttis,
             .users = std::vector<UserCounts>(users().size()),
             .sectors = std::vector<SectorCounts>(sectors_),
             .voice_calls = voice_.offered_calls(),
             .blocked_voice_calls = voice_.blocked_calls()};
  const std::int64_t offered_before = traffic_.offered_bits();
  for (const Tti end = now_ + ttis; now_ < end; ++now_) step();
  counts_.offered_bits = traffic_.offered_bits() - offered_before;
  for (int user = 0; user < std::ssize(users()); ++user) {
    if (const std::optional<PacketCall> call = traffic_.call_under_way(user)) {
      counts_.users[user].open_call_bps =
          call->delivered_bits /
          (static_cast<double>(now_ - call->arrival) * config_.tti_seconds());
    }
  }
  return std::move(counts_);
}

void SystemDrop::step() {
  take_answers();
  while (const std::optional<int> user = traffic_.next_arrival(now_)) {
    admission_.request(*user, users()[*user].sector);
    review(*user);
  }
  voice_.advance(now_);
  contenders_.collect_reports(*downlinks_, now_, feedback_errors_);
  counts_.waiting_user_ttis += contenders_.size();

  sendings_.clear();
  float total_power = 0;
  for (int sector = 0; sector < sectors_; ++sector) {
    schedule(sector);
    total_power += powers_[now_].each[sector];
  }
  powers_[now_].mean = total_power / static_cast<float>(sectors_);
  scheduler_.advance(config_.tti_slots());

  for (const Sending& sending : sendings_) deliver(sending);
}

void SystemDrop::take_answers() {
  const MacTraits& traits = mac_traits();
  for (; !answers_.empty() && now_ - answers_.front().sent >= traits.round_trip_ttis;
       answers_.pop_front()) {
    const Answer& answer = answers_.front();
    macs_->take_answer(answer.user, answer.sent, answer.acknowledged);
    for (int n = 0; n < answer.blocks; ++n) {
      Process& process = processes_of(answer.user)[answer.processes[n]];
      if (answer.acknowledged[n] || process.transmissions >= traits.max_transmissions) {
        close(answer.user, process);
      } else {
        process.state = Process::State::failed;
        process.failed_at = now_;
      }
    }
    review(answer.user);
  }
}

void SystemDrop::schedule(int sector) {
  const float voice_power = voice_.power(sector);
  counts_.voice_power_sum += voice_power;
  float& power = powers_[now_].each[sector];
  power = 1 - config_.data_power() + voice_power;

  std::vector<SchedulingCandidate>& candidates = contenders_.candidates(sector);
  const int codes = voice_.codes_left(sector, mac_traits().codes, mac_traits().spreading_factor);
  const float power_share = 1 - voice_power / config_.data_power();
  constexpr float kLeastPowerShare = 0.01F;
  while (!candidates.empty() && codes > 0 && power_share > kLeastPowerShare) {
    const int chosen = scheduler_.choose(candidates);
    if (try_to_send(sector, candidates[chosen], codes, power_share)) {
      power += sendings_.back().burst.power;
      break;
    }
    candidates[chosen] = candidates.back();
    candidates.pop_back();
  }
  if (config_.constant_power) power = 1;
}

bool SystemDrop::try_to_send(int sector, const SchedulingCandidate& candidate, int codes,
                             float power_share) {
  const int user = candidate.user;
  drop_expired_blocks(user);
  const Tti measured = now_ - config_.feedback.report_delay_ttis;
  const std::optional<MacTransmission> sent =
      macs_->transmit({.user = user,
                       .tti = now_,
                       .sinr_db = candidate.sinr_db,
                       .gain = downlinks_->measured_gain(user, measured),
                       .gain_error_db = candidate.sinr_db - contenders_.true_sinr_db(user),
                       .codes = codes,
                       .power_share = power_share,
                       .queued_bits = traffic_.queued_bits(user)});
  if (sent) {
    int new_bits = 0;
    for (const SentBlock& block : std::span(sent->blocks).first(sent->block_count)) {
      Process& process = processes_of(user)[block.process];
      if (block.is_new) {
        process = {.payload_bits = std::min(block.bits, traffic_.queued_bits(user)),
                   .first_sent = now_};
        traffic_.take(user, process.payload_bits);
        new_bits += process.payload_bits;
      }
      process.state = Process::State::unanswered;
      ++process.transmissions;
    }
    // A retransmission without priority has used the user's ordinary turn.
    if (new_bits > 0 || !candidate.is_retransmission) scheduler_.note_served(user, new_bits);
    const float power = config_.data_power() * sent->power_share;
    const float symbol_gain =
        power * static_cast<float>(mac_traits().spreading_factor) / static_cast<float>(sent->codes);
    sendings_.push_back({{user,
                          sector,
                          power,
                          symbol_gain,
                          sent->block_count,
                          sent->precoder,
                          {sent->blocks[0].bits_per_symbol, sent->blocks[1].bits_per_symbol}},
                         *sent});
  }
  review(user);
  return sent.has_value();
}

void SystemDrop::decode(const Sending& sending) {
  const DataBurst& burst = sending.burst;
  const BurstSinr sinr = downlinks_->receive(burst, now_);
  const auto process_of = [&](int n) -> Process& {
    return processes_of(burst.user)[sending.transmission.blocks[n].process];
  };
  std::array<float, 2> held{};
  std::array<double, 2> luck{};
  const auto attempt = [&](int n, float es_n0) {
    Process& process = process_of(n);
    if (process.decoded) return;
    process.es_n0 = combined_es_n0(mac_traits().combining, held[n], es_n0);
    process.decoded = luck[n] >= sending.transmission.blocks[n].model.bler(process.es_n0);
    if (!process.decoded) return;
    counts_.sectors[burst.sector].good_bits += process.payload_bits;
    settle(burst.user, process);
  };
  for (int n = 0; n < burst.blocks; ++n) {
    held[n] = process_of(n).es_n0;
    luck[n] = block_errors_.uniform();
    attempt(n, sinr.beside_other[n]);
  }
  // Whichever of two blocks the UE has, it cancels, and tries the other again.
  for (int n = 0; burst.blocks == 2 && n < 2; ++n) {
    if (process_of(1 - n).decoded) attempt(n, sinr.alone[n]);
  }
}

void SystemDrop::deliver(const Sending& sending) {
  decode(sending);
  const DataBurst& burst = sending.burst;
  Answer answer{burst.user, now_, burst.blocks, {}, {}};
  for (int n = 0; n < burst.blocks; ++n) {
    const SentBlock& block = sending.transmission.blocks[n];
    const bool decoded = processes_of(burst.user)[block.process].decoded;
    counts_.first_transmissions += block.is_new ? 1 : 0;
    counts_.first_transmission_errors += block.is_new && !decoded ? 1 : 0;
    answer.processes[n] = block.process;
    answer.acknowledged[n] = decoded && !feedback_errors_.chance(config_.feedback.ack_error_rate);
  }
  answers_.push_back(answer);
  ++counts_.sectors[burst.sector].busy_ttis;
  counts_.two_block_ttis += burst.blocks - 1;
  counts_.other_sector_ttis += burst.sector != users()[burst.user].sector ? 1 : 0;
}

std::span<SystemDrop::Process> SystemDrop::processes_of(int user) {
  const std::size_t count = mac_traits().processes;
  return std::span(processes_).subspan(user * count, count);
}

void SystemDrop::drop_expired_blocks(int user) {
  const std::optional<int> lifetime = mac_traits().lifetime_ttis;
  if (!lifetime) return;
  for (Process& process : processes_of(user)) {
    if (process.state == Process::State::failed && now_ - process.first_sent >= *lifetime) {
      close(user, process);
    }
  }
}

void SystemDrop::close(int user, Process& process) {
  process.state = Process::State::idle;
  if (!process.decoded) settle(user, process);
}

void SystemDrop::settle(int user, const Process& process) {
  UserCounts& counts = counts_.users[user];
  ++counts.blocks;
  counts.lost_blocks += process.decoded ? 0 : 1;
  counts.good_bits += process.decoded ? process.payload_bits : 0;
  const std::optional<PacketCall> call =
      traffic_.settle(user, process.payload_bits, process.decoded, now_);
  if (!call) return;
  if (const std::optional<int> next = admission_.release(user, users()[user].sector)) review(*next);
  const double seconds = static_cast<double>(now_ + 1 - call->arrival) * config_.tti_seconds();
  ++counts.calls;
  counts.call_bps_sum += call->delivered_bits / seconds;
  counts_.call_seconds.push_back(static_cast<float>(seconds));
  counts_.call_bps.push_back(static_cast<float>(call->delivered_bits / seconds));
}

void SystemDrop::review(int user) {
  Tti urgent_from = Contenders::kNeverUrgent;
  bool has_idle_process = false;
  for (const Process& process : processes_of(user)) {
    has_idle_process |= process.state == Process::State::idle;
    if (process.state == Process::State::failed) {
      urgent_from = std::min(urgent_from, process.failed_at + config_.feedback.retry_delay_ttis);
    }
  }
  const bool has_data = traffic_.queued_bits(user) > 0 && admission_.is_connected(user);
  if (urgent_from != Contenders::kNeverUrgent || (has_idle_process && has_data)) {
    contenders_.enter(user, urgent_from);
  } else {
    contenders_.leave(user);
  }
}

}  // namespace utralab
