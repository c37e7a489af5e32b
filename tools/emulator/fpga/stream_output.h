// A stream endpoint's output to the host, with its flow control (chdr_stream_output.v, UHD 4.3).
#pragma once

#include "tools/emulator/wire/datagram_queue.h"

namespace utralab::emulator {

class StreamOutput {
 public:
  explicit StreamOutput(PacketSink& host) : host_(host) {}

  bool is_connected() const { return connected_; }
  void reset();

  /// The endpoint's management registers (mgmt_portal.cpp).
  EndpointId id() const { return own_id_; }
  void write(std::uint32_t address, std::uint32_t value);
  std::uint32_t read(std::uint32_t address) const;

  void take_status(Words packet);
  /// Addresses and numbers `packet`, and sends it once the host has room.
  void send(std::span<Word> packet);
  /// The host has had no room for so long that the buffers before the endpoint are full.
  bool is_backed_up() const { return waiting_words_ >= kBufferWords; }
  void lose_next_packet() { loses_next_packet_ = true; }

 private:
  static constexpr std::size_t kBufferWords = 2 * kMaxPacketWords;  // The DDC's and the endpoint's.

  bool host_has_room() const;
  void transmit(Words packet);
  void send_command(StreamOperation operation, FlowCount count);

  PacketSink& host_;
  DatagramQueue waiting_{4 * kBufferWords};
  std::size_t waiting_words_ = 0;

  EndpointId own_id_ = 0;
  EndpointId host_id_ = 0;
  FlowCount status_period_;
  bool lossy_ = false;
  bool connecting_ = false;
  bool connected_ = false;
  bool flow_controlled_ = false;
  bool loses_next_packet_ = false;

  FlowCount capacity_;
  FlowCount sent_;
  FlowCount consumed_;
  std::uint64_t resynchronised_bytes_ = 0;
  std::uint16_t data_sequence_ = 0;
  std::uint16_t command_sequence_ = 0;
};

}  // namespace utralab::emulator
