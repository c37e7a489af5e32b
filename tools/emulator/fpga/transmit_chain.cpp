#include "tools/emulator/fpga/transmit_chain.h"

#include <array>
#include <utility>

namespace utralab::emulator {
namespace {

constexpr std::size_t kMostNotices = 4096;
constexpr std::size_t kMostNoticesOfPacket = 6;
/// How far ahead packets are decided: no more than the air's ring takes, and so little that a new
/// device time finds few of them decided.
constexpr Tick kMostSamplesAhead = 1 << 16;
constexpr double kMostSecondsAhead = 0.01;
/// Longer than a program waits in one call of send().
constexpr double kHungPacketS = 0.12;
/// For each packet that it drops, the radio passes through two more states.
constexpr int kTicksToDropPacket = 2;

std::span<const WireSample> samples_of(Words packet) {
  const ChdrHeader header = ChdrHeader::from(packet[0]);
  const int bytes = header.bytes - header.payload_word() * kWordBytes;
  if (bytes <= 0) return {};
  return {reinterpret_cast<const WireSample*>(&packet[header.payload_word()]),
          bytes / sizeof(WireSample)};
}

}  // namespace

TransmitChain::TransmitChain(const Board& board, Antennas& antennas, int channel)
    : board_(board),
      antennas_(antennas),
      channel_(channel),
      buffer_(2 * kBufferWords + 2 * kMaxPacketWords),  // The shortest packets take twice theirs.
      notices_(kMostNotices) {}

void TransmitChain::reset() {
  buffer_.clear();
  notices_.clear();
  reports_.waiting.clear();
  burst_.reset();
  connected_ = playing_ = hung_ = loses_next_packet_ = false;
  busy_until_ = 0;
}

void TransmitChain::take(Words packet, double arrival_s) {
  const ChdrHeader header = ChdrHeader::from(packet[0]);
  if (header.is_data() ? !connected_ || samples_of(packet).empty() : packet.size() < 3) {
    ++board_.counters.malformed_packets;
    return;
  }
  if (header.is_data()) {
    board_.counters.tx_samples += std::ssize(samples_of(packet));
    if (std::exchange(loses_next_packet_, false)) return;
  }
  if (!buffer_.push(packet, arrival_s)) ++board_.counters.dropped_packets;
}

/// When a packet that arrived then is at the head of the buffer.
Tick TransmitChain::turn_of(double arrival_s) const {
  return std::max({board_.clock.tick_at(arrival_s), busy_until_, board_.clock.last_set()});
}

/// Where a packet starts unless it is late. The DUC keeps only a burst's first timestamp, and
/// counts samples from there; the radio looks at a time only while it is not playing.
Tick TransmitChain::planned_start(const DatagramQueue::Entry& entry) const {
  const ChdrHeader header = ChdrHeader::from(entry.packet[0]);
  const Tick turn = turn_of(entry.time_s);
  const bool follows = playing_ && turn == busy_until_;
  if (header.type != PacketType::timed_data || follows || (burst_ && !burst_->timed)) return turn;
  return board_.clock.tick_of(burst_ ? burst_->next_time : entry.packet[1]);
}

Tick TransmitChain::decision_tick(const DatagramQueue::Entry& entry) const {
  const Tick ahead = std::min(kMostSamplesAhead * duc_.factor(),
                              static_cast<Tick>(kMostSecondsAhead * board_.clock.rate_hz()));
  return hung_ ? 0 : std::max(planned_start(entry), busy_until_) - ahead;
}

void TransmitChain::run_until(double now_s) {
  const Tick now = board_.clock.tick_at(now_s);
  for (; !buffer_.empty() && notices_.reserve() >= kMostNoticesOfPacket; buffer_.pop()) {
    const DatagramQueue::Entry entry = buffer_.front();
    if (decision_tick(entry) > now) break;
    if (ChdrHeader::from(entry.packet[0]).is_data()) {
      pass_data(entry, now);
    } else {
      obey_command(entry.packet, turn_of(entry.time_s));
    }
  }
  if (buffer_.empty() && !notices_.full()) run_dry_before(now);
  for (; !notices_.empty() && notices_.front().due <= now; notices_.pop_front()) {
    deliver(notices_.front());
  }
}

double TransmitChain::next_due_s() const {
  double due_s = playing_ && buffer_.empty() ? board_.clock.air_s(busy_until_ + 1) : kForever;
  if (!notices_.empty()) due_s = std::min(due_s, board_.clock.air_s(notices_.front().due));
  if (!buffer_.empty() && notices_.reserve() >= kMostNoticesOfPacket) {
    due_s = std::min(due_s, board_.clock.air_s(decision_tick(buffer_.front())));
  }
  return due_s;
}

void TransmitChain::obey_command(Words packet, Tick turn) {
  const FlowCount count{.bytes = packet[2], .packets = packet[1] >> 24};
  consumed_.add(packet);
  switch (static_cast<StreamOperation>(bit_field(packet[1], 16, 4))) {
    case StreamOperation::initialise:
      if (hung_) {
        notices_.clear();
        burst_.reset();
      }
      hung_ = turn < hangs_until_;
      connected_ = true;
      own_id_ = ChdrHeader::from(packet[0]).destination;
      host_id_ = static_cast<EndpointId>(packet[1]);
      status_period_ = count;
      consumed_ = since_status_ = {};
      next_sequence_.reset();
      return notify_status(turn, StreamStatus::okay);
    case StreamOperation::resynchronise:
      consumed_ = count;  // This is how the room of a lost packet comes back.
      break;
    case StreamOperation::ping:
      break;
    default:
      return;
  }
  if (!hung_) notify_status(turn, StreamStatus::okay);
}

void TransmitChain::pass_data(const DatagramQueue::Entry& entry, Tick now) {
  const ChdrHeader header = ChdrHeader::from(entry.packet[0]);
  const std::span<const WireSample> samples = samples_of(entry.packet);
  const auto count = static_cast<int>(samples.size());
  if (hung_) {
    run_dry_before(now);
    next_sequence_ = header.sequence + 1;
    consumed_.add(entry.packet);
    hung_ = !header.ends_burst || now < hangs_until_;
    if (!hung_) {
      burst_.reset();
      notices_.clear();
    }
    const auto wait = static_cast<Tick>(hung_ ? kHungPacketS * board_.clock.rate_hz() : 0);
    if (notices_.size() < 2) notify_status(now + wait, StreamStatus::okay);
    return;
  }

  Tick start = planned_start(entry);
  const bool timed = header.type == PacketType::timed_data;
  if (!burst_) burst_ = Burst{timed, entry.packet[1], duc_.factor()};
  burst_->timed = burst_->timed && timed;
  burst_->longest_packet_samples = std::max(burst_->longest_packet_samples, count);
  const Tick turn = hold_up(turn_of(entry.time_s), start, Tick{count} * burst_->divider);
  run_dry_before(turn);
  if (!burst_->timed) start = turn;
  check_sequence(header.sequence, turn);
  if (start < turn) {
    drop_late(count, turn);
  } else {
    play(entry.packet, samples, start, now);
  }
  consume(entry.packet, busy_until_);
  burst_->next_time += static_cast<Timestamp>(count) * burst_->divider;
  if (header.ends_burst) burst_.reset();
}

/// A packet that an injected `late` or `underflow` touches reaches the radio only after it.
Tick TransmitChain::hold_up(Tick turn, Tick start, Tick ticks) {
  for (const FaultKind kind : {FaultKind::late, FaultKind::underflow}) {
    const Tick first = std::max(turn, start);
    const Fault* fault =
        board_.faults.lasting(kind, board_.clock.air_s(first), board_.clock.air_s(first + ticks));
    if (fault != nullptr) turn = std::max(first, board_.clock.tick_at(fault->end_s)) + 1;
  }
  return turn;
}

void TransmitChain::run_dry_before(Tick tick) {
  if (!playing_ || tick <= busy_until_) return;
  playing_ = false;
  ++board_.counters.underflows;
  notices_.push_back({.due = busy_until_, .reports = 1, .code = RadioReport::kUnderflow});
}

void TransmitChain::play(Words packet, std::span<const WireSample> samples, Tick start, Tick now) {
  const ChdrHeader header = ChdrHeader::from(packet[0]);
  const int divider = burst_->divider;
  const std::int64_t count = std::ssize(samples);
  busy_until_ = start + count * divider;
  playing_ = !header.ends_burst;

  Counters& counters = board_.counters;
  if (antennas_.transmit(channel_, start, divider, samples)) {
    counters.tx_samples_on_air += count;
    counters.tx_samples_overdue += std::clamp<Tick>((now - start) / divider, 0, count);
    // UHD works each timestamp out in floating point.
    if (header.type == PacketType::timed_data &&
        std::abs(board_.clock.tick_of(packet[1]) - start) > 1) {
      counters.tx_samples_misplaced += count;
    } else if (count > 1) {  // One sample alone is UHD's padding for an end of burst.
      counters.tx_gaps.note_streaming(channel_, board_.clock.air_s(start),
                                      board_.clock.air_s(busy_until_));
    }
  } else {
    counters.tx_samples_mistuned += count;
  }
  if (!header.ends_burst) return;
  if (board_.faults.lasting(FaultKind::lost_ack, board_.clock.air_s(busy_until_))) return;
  ++counters.burst_acks;
  notices_.push_back({.due = busy_until_, .reports = 1, .code = RadioReport::kBurstAck});
}

/// The DUC's packets are as long as the host's, so it makes many of each. The radio reports each,
/// and drops one word in a tick, which is no faster than it plays: a late stream never catches up,
/// and an end of burst that is dropped is not acknowledged.
void TransmitChain::drop_late(int samples, Tick turn) {
  const int words = samples * burst_->divider;
  const int part_words = burst_->longest_packet_samples;
  const int parts = (words + part_words - 1) / part_words;
  busy_until_ = turn + words + Tick{parts} * kTicksToDropPacket;
  ++board_.counters.late_packets;
  Notice notice{.due = turn, .reports = 1, .code = RadioReport::kLatePacket};
  notices_.push_back(notice);
  notice.reports = parts - 1;
  notice.report_ticks = part_words + kTicksToDropPacket;
  notice.due += Tick{notice.reports} * notice.report_ticks;
  if (parts > 1) notices_.push_back(notice);
}

void TransmitChain::check_sequence(std::uint16_t sequence, Tick turn) {
  if (next_sequence_.value_or(sequence) != sequence) {
    ++board_.counters.sequence_errors;
    notify_status(turn, StreamStatus::sequence_error);
  }
  next_sequence_ = sequence + 1;
}

void TransmitChain::consume(Words packet, Tick tick) {
  consumed_.add(packet);
  since_status_.add(packet);
  if (since_status_.bytes >= status_period_.bytes ||
      since_status_.packets >= status_period_.packets) {
    notify_status(tick, StreamStatus::okay);
  }
}

void TransmitChain::notify_status(Tick due, StreamStatus status) {
  since_status_ = {};
  notices_.push_back({.due = due, .status = status, .consumed = consumed_});
}

void TransmitChain::deliver(const Notice& notice) {
  for (Tick later = notice.reports - 1; later >= 0; --later) {
    reports_.add(
        {notice.code, board_.clock.timestamp_of(notice.due - later * notice.report_ticks)});
  }
  if (notice.reports > 0) return;
  constexpr Word kCapacityBytes = kBufferWords * kWordBytes - 1;
  constexpr Word kCapacityPackets = 0xFF'FFFF;
  const ChdrHeader header{PacketType::stream_status, 5 * kWordBytes, host_id_, status_sequence_++};
  board_.host.send(std::array<Word, 5>{
      header.word(), kCapacityBytes << 24 | static_cast<Word>(notice.status) << 16 | own_id_,
      notice.consumed.packets << 24 | kCapacityPackets, notice.consumed.bytes, 0});
}

}  // namespace utralab::emulator
