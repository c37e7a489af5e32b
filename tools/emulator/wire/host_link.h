// The cable between the FPGA and the host: CHDR over UDP, with the delays and stalls that are set.
#pragma once

#include <netinet/in.h>
#include <sys/socket.h>

#include <array>
#include <functional>
#include <map>
#include <vector>

#include "tools/emulator/counters.h"
#include "tools/emulator/injected_faults.h"
#include "tools/emulator/wire/datagram_queue.h"
#include "tools/emulator/wire/send_batch.h"

namespace utralab::emulator {

class HostLink final : public PacketSink {
 public:
  /// It gets whole packets, each with the air time at which it reached the FPGA.
  using Handler = std::function<void(Words packet, double arrival_s)>;

  HostLink(Transport delay, std::uint64_t seed, InjectedFaults& faults, Counters& counters);

  int descriptor() const { return socket_.get(); }
  /// Forgets the host's endpoints, and all that is on its way.
  void reset();

  /// Hands over what has arrived. Returns the time up to which that is all: `now_s`, the present,
  /// unless too much was waiting.
  double receive(double now_s, const Handler& handle);
  void send(Words packet) override;
  /// Sends what is due.
  void flush(double now_s);
  /// When the next packet that is held back is due.
  double next_due_s() const;

 private:
  static constexpr int kBatchPackets = 32;

  /// Packets keep their order within one.
  struct Lane {
    explicit Lane(std::size_t words) : queue(words) {}

    DatagramQueue queue;
    double last_due_s = 0;

    bool is_due(double now_s) const { return !queue.empty() && queue.front().time_s <= now_s; }
  };

  /// Room for one datagram, with its sender and its time.
  struct Slot {
    std::array<Word, kMaxPacketWords> words;
    iovec part;
    sockaddr_in peer;
    alignas(cmsghdr) std::array<char, CMSG_SPACE(sizeof(timespec))> stamp;
  };

  void prepare_slot(int index);
  void take(Words packet, const sockaddr_in& peer, double arrival_s, const Handler& handle);
  double due_s(Lane& lane, bool is_command, double sent_s);

  Transport delay_;
  Random jitter_;
  InjectedFaults& faults_;
  Counters& counters_;
  Socket socket_;
  std::map<EndpointId, sockaddr_in> routes_;
  double now_s_ = 0;
  double heard_until_s_ = 0;

  // The host's commands and their answers have lanes of their own, which a stall holds less long.
  Lane commands_;
  Lane answers_;
  Lane from_host_;
  Lane to_host_;

  SendBatch sending_;
  std::vector<Slot> slots_;
  std::array<mmsghdr, kBatchPackets> received_{};
};

}  // namespace utralab::emulator
