#include "tools/simradio/streams/tx_streamer.h"

#include <cmath>
#include <uhd/exception.hpp>
#include <uhd/types/metadata.hpp>
#include <uhd/version.hpp>

#include "tools/channel/flaws/front_end.h"
#include "tools/simradio/air/ring_writer.h"
#include "tools/simradio/streams/hang.h"
#include "tools/simradio/streams/node_streamer.h"
#include "tools/simradio/streams/tx_radio_core.h"

namespace utralab {
namespace {

class TxStreamer final : public NodeStreamer<uhd::tx_streamer, Side::tx> {
 public:
  TxStreamer(std::shared_ptr<Node> node, const StreamRequest& request)
      : NodeStreamer(std::move(node), request),
        writer_(node_->air(), at_antennas(tuning())),
        end_(tuning().end),
        radio_(*node_, end_),
        front_end_(make_front_end()),
        planar_(end_.antennas, kMaxPacketSamples),
        outages_(node_->faults({FaultKind::late, FaultKind::underflow, FaultKind::overflow,
                                FaultKind::stall, FaultKind::rx_hang})),
        lost_packets_(node_->faults({FaultKind::lost_packet})),
        lost_acks_(node_->faults({FaultKind::lost_ack})),
        hang_(*node_, FaultKind::tx_hang) {
    lost_packets_.next(node_->air().now_s());
  }

  std::size_t send(const buffs_type& buffers, const std::size_t count,
                   const uhd::tx_metadata_t& metadata, const double timeout_s) override {
    if (count > 0 && buffers.size() < get_num_channels()) {
      throw uhd::value_error("send needs a buffer for each channel");
    }
    follow_tuning();
    node_->air().start_streaming();
    std::optional<SampleTime> time = std::exchange(held_start_, std::nullopt);
    if (metadata.has_time_spec) time = node_->sample_at(metadata.time_spec, end_.rate_hz);
    if (count == 0 && metadata.start_of_burst && !metadata.end_of_burst) held_start_ = time;

    bool dropped = false;
    for (std::size_t done = 0; done < count;) {
      if (hang_.holds_at(sent_until_s_)) {
        hang_.sit_out(timeout_s);
        return done;
      }
      const auto size = static_cast<int>(std::min(count - done, get_max_num_samps()));
      const TxRadioCore::Placement placement = radio_.place(time, size, !uses_unaligned_board());
      dropped = drop(placement);
      if (!dropped && !write_packet(buffers, done, placement, timeout_s)) return done;
      sent_until_s_ = end_.air_s_of(placement.packet.end);
      done += size;
      if (time) *time += size;
    }
    if (metadata.end_of_burst) end_burst(!dropped, count == 0);
    return count;
  }

  bool recv_async_msg(uhd::async_metadata_t& message, double timeout_s) override {
    return radio_.next_message(message, timeout_s);
  }

#if UHD_VERSION >= 4080000
  void post_output_action(const std::shared_ptr<uhd::rfnoc::action_info>& /*action*/,
                          const std::size_t /*port*/) override {
    refuse_rfnoc_action();
  }
#endif

 private:
  /// The delay of both directions' filters and converters is put here. Deadlines do not move.
  StreamTuning at_antennas(StreamTuning tuning) const {
    tuning.end.oscillator.zero_air_s += node_->settings().model.tx_to_rx_s;
    return tuning;
  }

  TransmitFrontEnd make_front_end() const {
    return {node_->settings().impairments, end_, node_->front_end_random(Side::tx)};
  }

  void follow_tuning() {
    const StreamTuning now = tuning();
    writer_.describe(at_antennas(now));
    if (now.end.rate_hz == end_.rate_hz) return;
    end_ = now.end;
    front_end_ = make_front_end();
    radio_.change_rate(end_);
  }

  /// Drops a packet that is late, or that an injected outage touches.
  bool drop(const TxRadioCore::Placement& placement) {
    const SampleRange packet = placement.packet;
    if (placement.is_late) {
      radio_.note_late(placement);
      writer_.settle_until(radio_.free_sample());
      return true;
    }
    const double resume_s = kResumeSamples / end_.rate_hz;
    const Fault fault = outages_.next(end_.air_s_of(packet.first) - resume_s);
    if (end_.air_s_of(packet.end) <= fault.start_s) return false;
    Fault last = fault;
    for (Fault next = fault; next.start_s <= last.end_s + resume_s;
         next = outages_.find(last.end_s)) {
      last = next;
    }
    writer_.settle_until(static_cast<SampleTime>(std::ceil(end_.sample_at(last.end_s + resume_s))));
    radio_.note_outage(placement, fault.kind != FaultKind::underflow);
    return true;
  }

  /// Writes the packet that `fill` makes. A DUC counts on over a lost one, so that its antenna
  /// stays early for the rest of the burst.
  template <class Fill>
  void write_antennas(SampleRange samples, Fill fill) {
    const std::optional<Fault> loss = lost_packets_.take_due(end_.air_s_of(samples.end));
    if (!loss && early_samples_ == decltype(early_samples_){}) {
      return writer_.write(samples.size(), fill);
    }
    std::array<std::optional<int>, kMaxAntennas> early;
    std::ranges::copy(early_samples_, early.begin());
    if (loss) {
      const int antenna =
          Random(node_->settings().channel.seed, "lost packet", std::llround(1e6 * loss->start_s))
              .below(end_.antennas);
      early[antenna].reset();
      if (node_->settings().model.has_duc) early_samples_[antenna] += samples.size();
      radio_.report_lost_packet(antenna);
    }
    writer_.write_skewed(samples.size(), early, fill);
  }

  bool write_packet(const buffs_type& buffers, std::size_t offset,
                    const TxRadioCore::Placement& placement, double timeout_s) {
    const SampleRange samples = placement.packet;
    if (!writer_.make_room(samples, deadline_after(timeout_s))) return false;
    if (front_end_.is_ideal()) {
      write_antennas(samples, [&](int antenna, int first, std::span<WireSample> part) {
        format_.read(buffers[antenna], offset + first, part);
      });
    } else {
      const Signals planar = planar_.view().slice(0, samples.size());
      for (int antenna = 0; antenna < planar.channels; ++antenna) {
        format_.read(buffers[antenna], offset, planar[antenna]);
      }
      front_end_.apply(samples.first, planar);
      write_antennas(samples, [&](int antenna, int first, std::span<WireSample> part) {
        format_.pack(planar[antenna].slice(first, static_cast<int>(part.size())), part);
      });
    }
    if (!node_->has_streamer(Side::rx)) node_->air().advance_to(end_.air_s_of(samples.end));
    radio_.note_sent(placement);
    return true;
  }

  void end_burst(bool was_sent, bool pads) {
    if (!node_->settings().hold_between_bursts) writer_.fall_silent();
    const bool ack_is_lost = lost_acks_.find(sent_until_s_).start_s <= sent_until_s_;
    radio_.end_burst(was_sent && !ack_is_lost, pads);
    early_samples_ = {};
    hang_.restart();
  }

  RingWriter writer_;
  std::optional<SampleTime> held_start_;  ///< From a start of burst that had no samples.
  RadioEnd end_;
  TxRadioCore radio_;
  TransmitFrontEnd front_end_;
  SignalBuffer planar_;
  double sent_until_s_ = 0;
  std::array<int, kMaxAntennas> early_samples_{};
  FaultTrack outages_;
  FaultTrack lost_packets_;
  FaultTrack lost_acks_;
  Hang hang_;
};

}  // namespace

uhd::tx_streamer::sptr make_tx_streamer(std::shared_ptr<Node> node, const StreamRequest& request) {
  return std::make_shared<TxStreamer>(std::move(node), request);
}

}  // namespace utralab
