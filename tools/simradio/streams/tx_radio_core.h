// When a USRP puts each packet on the air, and the messages that it sends back. It follows
// radio_tx_core.v, and for an RFNoC radio the DUC before it (axi_rate_change.v).
#pragma once

#include <boost/circular_buffer.hpp>
#include <condition_variable>
#include <limits>
#include <mutex>
#include <optional>
#include <uhd/types/metadata.hpp>

#include "tools/simradio/node.h"

namespace utralab {

/// One thread sends, and another may wait for messages.
class TxRadioCore {
 public:
  using Code = uhd::async_metadata_t::event_code_t;

  struct Placement {
    SampleRange packet;
    bool is_late = false;  ///< It is then dropped.
  };

  TxRadioCore(Node& node, const RadioEnd& end);

  /// Forgets the burst.
  void change_rate(const RadioEnd& end);

  /// `time` is the host's timestamp. It counts only while the radio is idle: at the start of a
  /// burst, and after an error. Behind a DUC, only that of a burst's first packet ever does.
  Placement place(std::optional<SampleTime> time, int size, bool boards_aligned);
  /// What became of the packet that was placed last. With none of these, the host will try again.
  void note_sent(const Placement& placement);
  void note_late(const Placement& placement);
  void note_outage(const Placement& placement, bool is_late);

  void report_lost_packet(int channel);
  /// `pads` tells that it came with no samples, so that UHD added one.
  void end_burst(bool acknowledge, bool pads);

  /// Nothing that is sent from now on can go out before this sample.
  SampleTime free_sample();
  bool next_message(uhd::async_metadata_t& message, double timeout_s);

 private:
  static constexpr std::size_t kMessageQueueSize = 1000;
  static constexpr SampleTime kNever = std::numeric_limits<SampleTime>::min();

  struct Event {
    uhd::async_metadata_t message;
    Deadline due;
  };

  SampleTime sample_from(double air_s) const;
  SampleTime present_sample() const { return sample_from(node_.air().now_s()); }
  SampleTime arrival_sample(SampleTime packet_key);
  void count_in_duc(const Placement& placement);
  void notice_underflow(SampleTime now);
  void post(Code code, SampleTime sample, std::optional<int> only_channel = std::nullopt);

  Node& node_;
  std::uint64_t jitter_seed_;

  std::mutex mutex_;  ///< It is never held across a wait.
  std::condition_variable changed_;
  RadioEnd end_;
  bool transmitting_ = false;
  SampleTime next_ = kNever;  ///< The end of what has been sent.
  boost::circular_buffer<Event> events_{kMessageQueueSize};

  // The sending thread's own.
  SampleTime last_arrival_ = kNever;  ///< Packets do not overtake each other.
  bool duc_in_burst_ = false;
  std::optional<SampleTime> duc_time_;  ///< Empty in a burst that began with no timestamp.
  bool last_was_timed_ = false;
};

}  // namespace utralab
