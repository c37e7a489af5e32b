// What the receive and the transmit streamer have in common.
#pragma once

#include <memory>
#include <uhd/exception.hpp>
#include <uhd/stream.hpp>
#include <uhd/version.hpp>
#include <utility>

#include "tools/simradio/node.h"
#include "tools/simradio/streams/host_format.h"

namespace utralab {

/// A program whose receiver has stopped needs two packets before it sends again. In lockstep its
/// peers must be free to run that far, or two such programs would wait for each other.
inline constexpr int kResumeSamples = 2 * kMaxPacketSamples + 256;

/// Holds one side of a node for the life of a streamer.
class StreamerClaim {
 public:
  StreamerClaim(std::shared_ptr<Node> node, Side side) : node_(std::move(node)), side_(side) {
    node_->open_streamer(side_);
  }
  ~StreamerClaim() { node_->close_streamer(side_); }
  StreamerClaim(const StreamerClaim&) = delete;
  StreamerClaim& operator=(const StreamerClaim&) = delete;

  Node* operator->() const { return node_.get(); }
  Node& operator*() const { return *node_; }

 private:
  std::shared_ptr<Node> node_;
  Side side_;
};

/// `Streamer` is uhd::rx_streamer or uhd::tx_streamer.
template <class Streamer, Side kSide>
class NodeStreamer : public Streamer {
 public:
  std::size_t get_num_channels() const final { return request_.front_ends.size(); }
  std::size_t get_max_num_samps() const final { return request_.packet_samples; }
#if UHD_VERSION >= 4110000
  uhd::device_addr_t get_stream_info(const std::size_t /*channel*/) const final { return {}; }
#endif

 protected:
  NodeStreamer(std::shared_ptr<Node> node, const StreamRequest& request)
      : node_(std::move(node), kSide), format_(request.cpu_format), request_(request) {}

  StreamTuning tuning() const { return node_->stream_tuning(kSide, request_.front_ends); }
  bool uses_unaligned_board() const {
    return node_->uses_unaligned_board(kSide, request_.front_ends);
  }
  [[noreturn]] static void refuse_rfnoc_action() {
    throw uhd::not_implemented_error("the simulated radio has no RFNoC graph");
  }

  StreamerClaim node_;
  HostFormat format_;

 private:
  StreamRequest request_;
};

}  // namespace utralab
