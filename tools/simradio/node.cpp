#include "tools/simradio/node.h"

#include <algorithm>
#include <cmath>

#include "common/base/error.h"
#include "common/base/random.h"

namespace utralab {
namespace {

constexpr float kDeadAntennaAmplitude = 0.01F;
constexpr double kUnlockedOscillatorRatio = 1.03;  // Far enough to hear nothing.
// How a second board differs from the first until a common pulse sets both. Any values would do.
constexpr double kSecondBoardAheadS = 0.731;
constexpr double kSecondBoardPulseLagS = 0.37;
constexpr double kSecondBoardCommandLagS = 200e-6;

}  // namespace

Node::Node(const DeviceSettings& settings) : settings_(settings), air_(settings) {
  const bool is_ue = settings.role == NodeRole::ue;
  Random random(settings.channel.seed, is_ue ? "UE radio" : "Node B radio",
                is_ue ? settings.ue_index : 0);
  id_ = static_cast<std::uint32_t>(random.next());
  oscillator_ = {.zero_air_s = -random.uniform(),
                 .error = is_ue ? settings.channel.ue_ppm * 1e-6 : 0};
  start_delay_s_ = random.uniform() * kFrameSamples / kSampleRateHz;
  air_.advance_to(start_delay_s_);
  boards_.back().offset = kSecondBoardAheadS;
  retune(Side::rx, [&](ChainTuning& rx) {
    rx.local_oscillator_hz = is_ue ? kDefaultDownlinkHz : kDefaultUplinkHz;
    rx.bandwidth_hz = settings.model.most_bandwidth_hz;
  });
  retune(Side::tx, [&](ChainTuning& tx) {
    tx.local_oscillator_hz = is_ue ? kDefaultUplinkHz : kDefaultDownlinkHz;
    tx.bandwidth_hz = settings.model.most_bandwidth_hz;
  });
}

ChainTuning Node::tuning(Side side) const {
  const std::lock_guard lock(mutex_);
  return tunings_[static_cast<int>(side)];
}

StreamTuning Node::stream_tuning(Side side, const std::vector<int>& front_ends) const {
  const ChainTuning now = tuning(side);
  const double pull = now.locked ? 1 : kUnlockedOscillatorRatio;
  StreamTuning result{.end = {.oscillator = oscillator_,
                              .rate_hz = now.rate_hz,
                              .carrier_hz = pull * now.local_oscillator_hz + now.shift_hz,
                              .antennas = static_cast<int>(front_ends.size()),
                              .id = id_}};
  for (std::size_t i = 0; i < front_ends.size(); ++i) {
    const bool dead = front_ends[i] + 1 == settings_.cables.dead_antenna;
    result.amplitudes[i] = now.amplitudes[front_ends[i]] * (dead ? kDeadAntennaAmplitude : 1);
  }
  return result;
}

void Node::set_gain(Side side, int front_end, float amplitude) {
  const double call_s = settings_.model.gain_call_s;
  if (side == Side::rx && !settings_.model.timed_gain && receiver_has_started_) {
    uhd::time_spec_t due = time_at(0, air_.now_s());
    std::unique_lock lock(mutex_);
    if (!timed_gains_.empty()) due = std::max(due, timed_gains_.back().time);
    timed_gains_.push_back({due + call_s, front_end, amplitude});
    lock.unlock();
    return pass_time_if_live(call_s);
  }
  const std::lock_guard lock(mutex_);
  const bool timed = command_time_ != uhd::time_spec_t() || !timed_gains_.empty();
  if (side == Side::rx && timed && settings_.model.timed_gain) {
    timed_gains_.push_back({command_time_, front_end, amplitude});
  } else {
    tunings_[static_cast<int>(side)].amplitudes[front_end] = amplitude;
  }
}

std::optional<SampleTime> Node::apply_due_gains(SampleTime sample, double rate_hz) {
  const SampleTime sample_of_time_zero = sample_at(uhd::time_spec_t(), rate_hz);
  const std::lock_guard lock(mutex_);
  for (; !timed_gains_.empty(); timed_gains_.pop_front()) {
    const TimedGain& gain = timed_gains_.front();
    const SampleTime due = sample_of_time_zero + gain.time.to_ticks(rate_hz);
    if (due > sample) return due;
    tunings_[static_cast<int>(Side::rx)].amplitudes[gain.front_end] = gain.amplitude;
  }
  return std::nullopt;
}

Random Node::front_end_random(Side side) const {
  return Random(settings_.channel.seed, side == Side::rx ? "receiver" : "transmitter", id_);
}

void Node::lose_transmission_until(double air_s) {
  if (air_.is_live()) return;
  transmission_lost_until_s_ = std::max(transmission_lost_until_s_.load(), air_s);
  air_.own_seat().sent.raise(air_s);
}

void Node::pass_time_if_live(double seconds) {
  if (air_.is_live() && seconds > 0) sleep_until_deadline(deadline_after(seconds));
}

void Node::open_streamer(Side side) {
  present_s();
  if (has_streamer_[static_cast<int>(side)].exchange(true)) {
    throw InputError(
        "the simulated radio has one streamer in each direction; release the first one, or give "
        "it all the channels");
  }
}

void Node::close_streamer(Side side) {
  Seat& seat = air_.own_seat();
  (side == Side::rx ? seat.still_needed : seat.sent).set(kForever);
  has_streamer_[static_cast<int>(side)] = false;
}

/// Nobody waits for a node that has no streamer, so its present follows the others'.
double Node::present_s() {
  if (!has_streamer(Side::rx) && !has_streamer(Side::tx)) air_.catch_up();
  return air_.now_s();
}

/// Lockstep time would never reach a pulse that a program waits for before it streams. A posed
/// device turns its own clocks on by a second instead of moving through the air's time, so that
/// nodes with different bring-ups still start together.
void Node::skip_past_pulse(double pulse_air_s) {
  if (air_.is_live() || air_.own_seat().streaming) return;
  if (!settings_.model.poses()) return air_.advance_to(pulse_air_s + start_delay_s_);
  const std::lock_guard lock(mutex_);
  for (BoardTime& board : boards_) {
    board.offset = board.offset_at(pulse_air_s + 1) + (1 + oscillator_.error);
    board.next_offset_air_s = kForever;
  }
}

Node::BoardTime Node::board_time(int board) const {
  const std::lock_guard lock(mutex_);
  return boards_[board];
}

uhd::time_spec_t Node::time_at(int board, double air_s) const {
  return board_time(board).offset_at(air_s) + oscillator_.own_s(air_s);
}

uhd::time_spec_t Node::time_now(int board) {
  std::unique_lock lock(mutex_);
  const uhd::time_spec_t command_time = command_time_;
  lock.unlock();
  const double one_way_s = settings_.transport.delay_s;
  const double read_s = present_s() + one_way_s;
  const double wait_s =
      command_time == uhd::time_spec_t()
          ? 0
          : std::max((command_time - time_at(board, read_s)).get_real_secs(), 0.0);
  pass_time_if_live(wait_s + 2 * one_way_s);
  return wait_s > 0 ? command_time : time_at(board, read_s);
}

void Node::set_time_now(int board, const uhd::time_spec_t& time) {
  const double arrival_s = present_s() + board * kSecondBoardCommandLagS;
  const std::lock_guard lock(mutex_);
  boards_[board].offset = time - oscillator_.own_s(arrival_s);
  boards_[board].next_offset_air_s = kForever;
}

void Node::set_time_source(int board, const std::string& source) {
  const bool unplugged = !settings_.cables.pps && board == settings_.boards - 1;
  const std::lock_guard lock(mutex_);
  boards_[board].pulse_lag_s = source == "internal" ? board * kSecondBoardPulseLagS : 0;
  if (source == "external" && unplugged) boards_[board].pulse_lag_s.reset();
}

// multi_usrp takes the boards in order. So that both see one pulse in lockstep, only a read of the
// first and a write to the last skip past it.
uhd::time_spec_t Node::time_of_last_pulse(int board) {
  const std::optional<double> lag_s = board_time(board).pulse_lag_s;
  if (!lag_s) return {};
  if (board == 0) skip_past_pulse(std::floor(present_s()) + 1);
  return time_at(board, std::floor(air_.now_s() - *lag_s) + *lag_s);
}

void Node::set_time_at_next_pulse(int board, const uhd::time_spec_t& time) {
  const double now_s = present_s();
  std::unique_lock lock(mutex_);
  if (BoardTime& own = boards_[board]; own.pulse_lag_s) {
    own.offset = own.offset_at(now_s);
    own.next_offset_air_s = std::floor(now_s - *own.pulse_lag_s) + 1 + *own.pulse_lag_s;
    own.next_offset = time - oscillator_.own_s(own.next_offset_air_s);
  }
  lock.unlock();
  if (board == settings_.boards - 1) skip_past_pulse(std::floor(now_s) + 1);
}

bool Node::uses_unaligned_board(Side side, const std::vector<int>& front_ends) const {
  const int on_first_board = side == Side::rx ? settings_.rx_channels : settings_.tx_channels;
  if (std::ranges::max(front_ends) < on_first_board) return false;
  const double now_s = air_.now_s();
  return time_at(0, now_s) != time_at(1, now_s);
}

void Node::set_command_time(const uhd::time_spec_t& time) {
  const std::lock_guard lock(mutex_);
  command_time_ = time;
}

// The offset is rounded to whole samples, so that timestamps lie on the sample grid.
uhd::time_spec_t Node::time_of(SampleTime sample, double rate_hz) const {
  return uhd::time_spec_t::from_ticks(
      sample + board_time(0).offset_at(air_.now_s()).to_ticks(rate_hz), rate_hz);
}

SampleTime Node::sample_at(const uhd::time_spec_t& time, double rate_hz) const {
  return time.to_ticks(rate_hz) - board_time(0).offset_at(air_.now_s()).to_ticks(rate_hz);
}

}  // namespace utralab
