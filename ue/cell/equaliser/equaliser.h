// The chip equaliser, or rake: from the antennas to one despread stream for each port.
// equaliser_design.h says what the streams are.
//
// It restores the codes' orthogonality for one channel only, the beam's. The pilots and the common
// channels come by other ports, so their echoes would stay. Where it pays, a first pass therefore
// decides on those channels, and a second is designed for what is left once they are subtracted.
#pragma once

#include <optional>
#include <vector>

#include "ue/cell/cancel/channel_guesser.h"
#include "ue/cell/equaliser/lone_path_filter.h"
#include "ue/cell/equaliser/segment_filter.h"
#include "ue/cell/sync_canceller.h"

namespace utralab {

/// The channel around the slot that is being equalised.
class SlotChannel {
 public:
  /// If not, one estimate serves for the whole slot.
  virtual bool is_fast() const = 0;
  /// It lasts until the next call.
  virtual const ChannelPaths& estimate(int half) = 0;
  /// Takes a measurement of a block of the slot, or of the one after it: `errors` is what it
  /// differs by from `estimate`, as a lag profile at each path. It is so many times as precise as
  /// the pilots'.
  virtual void refine(int block, const ChannelPaths& estimate,
                      std::span<const ChannelPaths::LinkGains> errors,
                      std::span<const float> precision_by_port) = 0;

 protected:
  ~SlotChannel() = default;
};

/// The covariance of the ports' chips, with the cell's full power as 1.
struct PortCovariance {
  WeightMatrix all{};  ///< Positive definite.
  WeightMatrix own{};  ///< Of the UE's channels alone. With none, nothing is cancelled.
};

/// Only the constructor allocates.
class Equaliser {
 public:
  /// It reads the branches this far to either side of a slot.
  static constexpr int kReachChips = 256 + kLagReachChips;

  struct Config {
    CellConfig cell;
    ReceiverKind kind = ReceiverKind::mmse;
    int ports = 1;
    int antennas = 1;
    bool cancels = false;
    int ue_index = 0;
  };

  struct Input {
    const SlidingSignals& branches;  ///< MatchedFilter's output.
    ConstSignal scrambling;          ///< The whole frame's.
    SlotChannel& channel;
    const PortCovariance& covariance;
    float noise_power;  ///< Of a chip.
    SyncCanceller& sync;
  };

  explicit Equaliser(const Config& config);

  void reset();
  /// Fills the grids and the gains of `slot`, which names the slot.
  void equalise(const Input& input, EqualisedSlot& slot);

  void expect_hsscch(const Precoding& precoding) { guesser_.set_hsscch_precoding(precoding); }
  /// False while it is not allowed, or would gain next to nothing.
  bool is_cancelling() const { return cancelling_; }
  /// The share of the cell's power on the common channels that the last slot kept.
  float uncancelled_power() const { return doubt_; }

 private:
  static constexpr int kSlotSegments = kSlotChips / kSegmentChips;
  static constexpr int kBlockSegments = kBlockChips / kSegmentChips;
  static constexpr int kHalfSegments = kSlotSegments / 2;
  static constexpr int kAllSegments = kSlotSegments + kReplicaAheadChips / kSegmentChips;

  /// One filter, for a whole slot or for half of it.
  struct Design {
    ChannelPaths channel;
    SignalBuffer response;
    SignalBuffer filters;
    WeightMatrix gain{};
  };

  void equalise_lone_path(const Input& input, const ChannelPaths& first, EqualisedSlot& slot);
  void choose_filter(const ChannelPaths& channel, float noise_power);
  void take_channel(Design& design, const ChannelPaths& channel);
  WeightMatrix design_filter(Design& design, const WeightMatrix& covariance, float noise_power,
                             int outputs);
  Design& design_for(int segment) {
    return designs_[halves_ == 2 && segment >= kHalfSegments ? 1 : 0];
  }
  WeightMatrix cleaned_covariance(const PortCovariance& covariance) const;
  void judge_gain(const WeightMatrix& own, const WeightMatrix& plain, const WeightMatrix& cleaned,
                  float weight);

  void guess_others(const Input& input, Slot slot);
  void cancel_replica(const Input& input, Slot slot);
  void subtract_replica(int segment, Signals cleaned);
  void refine_channel(const Input& input, int block, ConstSignals cleaned);
  void filter_slot(const Input& input, bool cancels, EqualisedSlot& slot);

  /// The n-th set of `channels` wide spectra in a buffer.
  Signals spectra_in(SignalBuffer& buffer, int n, int channels) const {
    return buffer.view().select(n * channels, channels).slice(0, filter_->wide());
  }
  Signals sent_spectra(int segment) {
    return spectra_in(sent_, halves_ == 2 ? segment : segment % kBlockSegments, config_.ports)
        .slice(0, filter_->bins());
  }

  Config config_;
  LonePathFilter lone_path_;
  std::vector<SegmentFilter> filters_;  ///< Shortest first.
  SegmentFilter* filter_ = nullptr;
  int centre_chips_ = 0;
  float reach_chips_ = 0;  ///< From the centre to the farthest path.
  int halves_ = 1;
  std::array<Design, 2> designs_;
  SignalBuffer scratch_;
  /// Each segment's spectra. A slow channel's are cleaned in place, and a fast one's again once its
  /// estimate is refined.
  SignalBuffer heard_;
  SignalBuffer sent_;
  SignalBuffer cleaned_;

  ChannelGuesser guesser_;
  Replica replica_;
  EqualisedSlot first_pass_;
  SignalBuffer replica_chips_;
  SignalBuffer sync_chips_;
  ChannelPaths middle_channel_;
  std::array<ChannelPaths::LinkGains, kMaxPaths> errors_{};
  float doubt_ = 0;
  float gain_ratio_ = 1;  ///< Of the SINR with cancellation to that without.
  bool cancelling_ = false;
};

}  // namespace utralab
