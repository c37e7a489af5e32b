#include "tools/emulator/fpga/receive_chain.h"

#include <limits>

#include "tools/simradio/streams/host_format.h"

namespace utralab::emulator {
namespace {

/// From one command's end, or a command's arrival, to the first tick at which the next can start.
constexpr Tick kTicksToStart = 3;

}  // namespace

ReceiveChain::ReceiveChain(const Board& board, Antennas& antennas, int channel)
    : board_(board), antennas_(antennas), channel_(channel), output_(board.host) {}

void ReceiveChain::set_packet_samples(std::uint32_t samples) {
  packet_samples_ = static_cast<int>(std::clamp<std::uint32_t>(samples, 1, kMostPacketSamples));
}

void ReceiveChain::reset() {
  commands_.clear();
  reports_.waiting.clear();
  run_.reset();
  hung_ = false;
  idle_from_ = 0;
}

void ReceiveChain::enqueue(const ReceiveCommand& command, Tick now) {
  if (!commands_.full()) commands_.push_back({command, now});
}

void ReceiveChain::stop(Tick now) {
  commands_.clear();
  break_off(now);
  hung_ = false;
}

void ReceiveChain::overflow(Tick now) {
  if (!run_ || hung_) return;
  break_off(now);
  ++board_.counters.overflows;
  reports_.add({RadioReport::kOverflow, board_.clock.timestamp_of(now)});
}

/// The end of burst needs a sample to go with.
void ReceiveChain::break_off(Tick now) {
  if (run_ && !hung_) {
    if (run_->filled == 0) take_samples(1);
    send_packet(true);
  }
  run_.reset();
  idle_from_ = now;
}

Tick ReceiveChain::turn_of(const Waiting& waiting) const {
  return std::max({waiting.arrival, idle_from_, board_.clock.last_set()}) + kTicksToStart;
}

Tick ReceiveChain::start_of(const Waiting& waiting) const {
  return waiting.command.time ? board_.clock.tick_of(*waiting.command.time) : turn_of(waiting);
}

/// A stream starts at any tick, and its samples count from there.
bool ReceiveChain::start_next(Tick now) {
  if (commands_.empty()) return false;
  const Waiting next = commands_.front();
  const Tick start = start_of(next);
  if (start > now) return false;
  commands_.pop_front();
  const int divider = ddc_.factor();
  const std::int64_t samples =
      next.command.ticks.value_or(std::numeric_limits<Tick>::max()) / divider;
  if (start < turn_of(next)) {
    ++board_.counters.late_commands;
    reports_.add({RadioReport::kLateCommand, board_.clock.timestamp_of(turn_of(next))});
  } else if (samples > 0) {
    run_ = Run{start, divider, packet_samples_, samples};
    hung_ = next.arrival < hangs_until_;
  }
  return true;
}

bool ReceiveChain::step(Tick now, bool all) {
  if (!run_) return start_next(now);
  if (hung_) return false;
  const std::int64_t ready = (now - run_->next) / run_->divider;
  if (ready > TransmitRing::kReceiveBufferSamples) {  // The air no longer holds them.
    ++board_.counters.own_overflows;
    overflow(now);
    return false;
  }
  const auto missing =
      std::min<std::int64_t>(run_->packet_samples - run_->filled, run_->samples_left);
  if (ready < (all ? 1 : missing)) return false;
  take_samples(static_cast<int>(std::min<std::int64_t>({ready, missing, kMaxPacketSamples})));
  if (run_->samples_left == 0) {
    break_off(run_->next);
  } else if (run_->filled == run_->packet_samples) {
    if (output_.is_backed_up()) {
      overflow(run_->next);
    } else {
      send_packet(false);
    }
  }
  return true;
}

double ReceiveChain::next_due_s(double earliest_s) const {
  if (!run_) return commands_.empty() ? kForever : board_.clock.air_s(start_of(commands_.front()));
  if (hung_) return kForever;
  const Tick packet_ticks = Tick{run_->packet_samples} * run_->divider;
  const Tick packet_start = run_->next - Tick{run_->filled} * run_->divider;
  const Tick wait = std::max<Tick>(board_.clock.tick_at(earliest_s) - packet_start, 0);
  const Tick ticks = (wait / packet_ticks + 1) * packet_ticks - Tick{run_->filled} * run_->divider;
  return board_.clock.air_s(run_->next + 1 +
                            std::min(ticks / run_->divider, run_->samples_left) * run_->divider);
}

void ReceiveChain::take_samples(int count) {
  auto* samples = reinterpret_cast<WireSample*>(&packet_[kHeaderWords]);
  antennas_.receive(channel_, run_->next, run_->divider, std::span(samples + run_->filled, count));
  run_->next += Tick{count} * run_->divider;
  run_->filled += count;
  run_->samples_left -= count;
}

void ReceiveChain::send_packet(bool ends_burst) {
  const int samples = std::exchange(run_->filled, 0);
  const Tick first = run_->next - Tick{samples} * run_->divider;
  const int skipped_words = timestamps_ ? 0 : 1;
  const ChdrHeader header{
      .type = timestamps_ ? PacketType::timed_data : PacketType::untimed_data,
      .bytes = (kHeaderWords - skipped_words) * kWordBytes + samples * int{sizeof(WireSample)},
      .ends_burst = ends_burst};
  packet_[1] = board_.clock.timestamp_of(first);
  packet_[skipped_words] = header.word();
  output_.send(std::span(packet_).subspan(skipped_words, words_for_bytes(header.bytes)));
  board_.counters.rx_samples += samples;
  board_.counters.rx_gaps.note_streaming(channel_, board_.clock.air_s(first),
                                         board_.clock.air_s(run_->next));
}

}  // namespace utralab::emulator
