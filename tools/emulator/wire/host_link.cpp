#include "tools/emulator/wire/host_link.h"

#include <cmath>
#include <cstring>

namespace utralab::emulator {
namespace {

constexpr std::size_t kCommandLaneWords = 1 << 16;
constexpr std::size_t kFromHostWords = 1 << 19;  // Four times what flow control lets the host send.
constexpr std::size_t kToHostWords = 1 << 24;    // The largest buffers that UHD asks for.
constexpr std::size_t kMaxRoutes = 256;
/// UHD gives up a command after a second, which it would not count if it were really held up.
constexpr double kLongestCommandHoldS = 0.8;
/// So that a flood cannot keep the emulator from its other work.
constexpr int kMostBatchesInARow = 32;

bool is_command_or_answer(Words packet, bool from_host) {
  const PacketType type = ChdrHeader::from(packet[0]).type;
  if (type != PacketType::control) return type == PacketType::management;
  const bool is_acknowledgement = bit_field(packet[1], 31, 1) != 0;
  return is_acknowledgement != from_host;
}

/// The kernel's stamp keeps the emulator's own delays from counting against the host.
double age_s(const msghdr& message, const timespec& now) {
  const cmsghdr* control = CMSG_FIRSTHDR(&message);
  if (control == nullptr || control->cmsg_type != SCM_TIMESTAMPNS) return 0;
  timespec stamp{};
  std::memcpy(&stamp, CMSG_DATA(control), sizeof stamp);
  const double age = static_cast<double>(now.tv_sec - stamp.tv_sec) +
                     static_cast<double>(now.tv_nsec - stamp.tv_nsec) * 1e-9;
  return std::clamp(age, -1e-3, 1.0);  // The stamps' clock can be set.
}

}  // namespace

HostLink::HostLink(Transport delay, std::uint64_t seed, InjectedFaults& faults, Counters& counters)
    : delay_(delay),
      jitter_(seed, "cable"),
      faults_(faults),
      counters_(counters),
      socket_(Socket::serve(SOCK_DGRAM, kChdrPort)),
      commands_(kCommandLaneWords),
      answers_(kCommandLaneWords),
      from_host_(kFromHostWords),
      to_host_(kToHostWords),
      sending_(socket_),
      slots_(kBatchPackets) {
  for (int i = 0; i < kBatchPackets; ++i) prepare_slot(i);
  constexpr int kBufferBytes = 4 << 20;
  socket_.set_option(SOL_SOCKET, SO_TIMESTAMPNS, 1);
  if (!socket_.set_option(SOL_SOCKET, SO_RCVBUFFORCE, kBufferBytes)) {
    socket_.set_option(SOL_SOCKET, SO_RCVBUF, kBufferBytes);
  }
}

void HostLink::prepare_slot(int index) {
  Slot& slot = slots_[index];
  slot.part = {slot.words.data(), sizeof slot.words};
  msghdr& message = received_[index].msg_hdr;
  message.msg_name = &slot.peer;
  message.msg_namelen = sizeof slot.peer;
  message.msg_iov = &slot.part;
  message.msg_iovlen = 1;
  message.msg_control = slot.stamp.data();
  message.msg_controllen = sizeof slot.stamp;
}

void HostLink::reset() {
  routes_.clear();
  for (Lane* lane : {&commands_, &answers_, &from_host_, &to_host_}) lane->queue.clear();
}

double HostLink::due_s(Lane& lane, bool is_command, double sent_s) {
  double start_s = sent_s;
  if (const Fault* stall = faults_.lasting(FaultKind::stall, sent_s)) {
    start_s = std::min(stall->end_s, is_command ? sent_s + kLongestCommandHoldS : kForever);
  }
  const double jitter_s = delay_.jitter_s * jitter_.uniform();
  return lane.last_due_s = std::max(lane.last_due_s, start_s + delay_.delay_s + jitter_s);
}

double HostLink::receive(double now_s, const Handler& handle) {
  now_s_ = now_s;
  timespec wall_now{};
  clock_gettime(CLOCK_REALTIME, &wall_now);
  int count = kBatchPackets;
  for (int round = 0; round < kMostBatchesInARow && count == kBatchPackets; ++round) {
    count = recvmmsg(socket_.get(), received_.data(), kBatchPackets, 0, nullptr);
    for (int i = 0; i < count; ++i) {
      const double arrival_s = now_s - age_s(received_[i].msg_hdr, wall_now);
      heard_until_s_ = std::clamp(arrival_s, heard_until_s_, now_s);
      const Slot& slot = slots_[i];
      const int bytes = ChdrHeader::from(slot.words[0]).bytes;
      if (bytes > kWordBytes && bytes <= static_cast<int>(received_[i].msg_len)) {
        take(Words(slot.words).first(words_for_bytes(bytes)), slot.peer, arrival_s, handle);
      } else {
        ++counters_.malformed_packets;
      }
      prepare_slot(i);
    }
  }
  for (Lane* lane : {&commands_, &from_host_}) {
    for (; lane->is_due(now_s); lane->queue.pop()) {
      handle(lane->queue.front().packet, lane->queue.front().time_s);
    }
  }
  if (count < kBatchPackets) heard_until_s_ = now_s;
  return heard_until_s_;
}

void HostLink::take(Words packet, const sockaddr_in& peer, double arrival_s,
                    const Handler& handle) {
  if (ChdrHeader::from(packet[0]).type == PacketType::management) {
    // Each of the host's sockets announces its endpoint before it uses it. UHD counts them up.
    routes_[static_cast<EndpointId>(packet[1])] = peer;
    if (routes_.size() > kMaxRoutes) routes_.erase(std::next(routes_.begin(), kMaxRoutes / 2));
  }
  const bool is_command = is_command_or_answer(packet, true);
  Lane& lane = is_command ? commands_ : from_host_;
  const double due = due_s(lane, is_command, arrival_s);
  if (due <= std::max(now_s_, arrival_s) && lane.queue.empty()) return handle(packet, due);
  if (!lane.queue.push(packet, due)) ++counters_.dropped_packets;
}

void HostLink::send(Words packet) {
  const bool is_answer = is_command_or_answer(packet, false);
  Lane& lane = is_answer ? answers_ : to_host_;
  if (!lane.queue.push(packet, due_s(lane, is_answer, now_s_))) ++counters_.dropped_packets;
}

void HostLink::flush(double now_s) {
  for (Lane* lane : {&answers_, &to_host_}) {
    for (; lane->is_due(now_s); lane->queue.pop()) {
      const Words packet = lane->queue.front().packet;
      const auto route = routes_.find(ChdrHeader::from(packet[0]).destination);
      if (route != routes_.end()) sending_.add(packet, route->second);
    }
  }
  counters_.dropped_packets += sending_.finish();
}

double HostLink::next_due_s() const {
  double due = kForever;
  for (const Lane* lane : {&commands_, &answers_, &from_host_, &to_host_}) {
    if (!lane->queue.empty()) due = std::min(due, lane->queue.front().time_s);
  }
  return due;
}

}  // namespace utralab::emulator
