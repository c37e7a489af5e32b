// The chip equaliser, or rake: from the antennas to one despread stream for each port.
// equaliser_design.h says what the streams are.
//
// It restores the codes' orthogonality for one channel only, the beam's. The pilots and the common
// channels come by other ports, so their echoes would stay. Where it pays, a first pass therefore
// decides on those channels, and a second is designed for what is left once they are subtracted.
#pragma once

#include <vector>

#include "common/runtime/crew.h"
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
    bool chip_rate = false;
    int lanes = 1;  ///< Of the crew.
  };

  struct Input {
    const SlidingSignals& branches;  ///< MatchedFilter's output.
    ConstSignal scrambling;          ///< The whole frame's.
    SlotChannel& channel;
    const PortCovariance& covariance;
    float noise_power;  ///< Of a chip.
    SyncCanceller& sync;
    Crew& crew;
    bool may_cancel = true;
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

  /// What one thread of the crew works in.
  struct Lane {
    std::vector<SegmentFilter> filters;  ///< Shortest first.
    SignalBuffer scratch;
    SignalBuffer spectra;  ///< A block's, as heard or cleaned.
    SignalBuffer sent;     ///< A block's, in a slow channel.
    SignalBuffer sync_chips;
  };

  /// What the decided channels tell of the channel in one block.
  struct Refinement {
    const ChannelPaths* estimate = nullptr;
    std::array<ChannelPaths::LinkGains, kMaxPaths> errors{};
    std::array<float, kMaxAntennas> precision{};
  };

  void equalise_lone_path(const Input& input, const ChannelPaths& first, EqualisedSlot& slot);
  void choose_filter(const ChannelPaths& channel, float noise_power);
  void respond(Lane& lane, Design& design);
  WeightMatrix design_filter(Lane& lane, Design& design, const WeightMatrix& covariance,
                             float noise_power, int outputs);
  /// The responses are made anew if `new_channels`.
  void design_halves(const Input& input, const WeightMatrix& covariance, int outputs,
                     bool new_channels);
  Design& design_for(int segment) {
    return designs_[halves_ == 2 && segment >= kHalfSegments ? 1 : 0];
  }
  WeightMatrix cleaned_covariance(const PortCovariance& covariance) const;
  void judge_gain(const WeightMatrix& own, const WeightMatrix& plain, const WeightMatrix& cleaned,
                  float weight);

  // In equaliser_cancellation.cpp.
  void guess_others(const Input& input, Slot slot);
  void pass_segment_first(const Input& input, Lane& lane, int segment);
  static void add_sync_on_time(const Input& input, Lane& lane, Slot slot, const WeightMatrix& gain,
                               float sign, Signals streams);
  void cancel_replica(const Input& input, Slot slot);
  void cancel_in_block(Lane& lane, int block, ConstSignals chips);
  void subtract_replica(Lane& lane, int segment, Signals cleaned);
  const ChannelPaths& estimate_of_block(int block);
  void measure_errors(Lane& lane, int block, ConstSignals cleaned);

  void filter_slot(const Input& input, bool cancels, EqualisedSlot& slot);
  void filter_segment(const Input& input, Lane& lane, int segment, bool cancels,
                      EqualisedSlot& slot);

  SegmentFilter& filter_of(Lane& lane) const { return lane.filters[filter_]; }
  const SegmentFilter& filter() const { return lanes_.front().filters[filter_]; }
  /// The n-th set of `channels` wide spectra in a buffer.
  Signals spectra_in(SignalBuffer& buffer, int n, int channels) const {
    return buffer.view().select(n * channels, channels).slice(0, filter().wide());
  }
  Signals sent_spectra(Lane& lane, int segment) {
    return (halves_ == 2 ? spectra_in(sent_, segment, config_.ports)
                         : spectra_in(lane.sent, segment % kBlockSegments, config_.ports))
        .slice(0, filter().bins());
  }

  Config config_;
  LonePathFilter lone_path_;
  std::vector<Lane> lanes_;
  int filter_ = 0;  ///< Of each lane's.
  int centre_chips_ = 0;
  float reach_chips_ = 0;  ///< From the centre to the farthest path.
  int halves_ = 1;
  std::array<Design, 2> designs_;
  /// Each segment's spectra. A slow channel's are cleaned in place, and a fast one's again once its
  /// estimate is refined.
  SignalBuffer heard_;
  SignalBuffer sent_;

  ChannelGuesser guesser_;
  Replica replica_;
  EqualisedSlot first_pass_;
  SignalBuffer replica_chips_;
  ChannelPaths middle_channel_;
  std::array<Refinement, kAllSegments / kBlockSegments> refinements_;
  float doubt_ = 0;
  float gain_ratio_ = 1;  ///< Of the SINR with cancellation to that without.
  bool cancelling_ = false;
};

}  // namespace utralab
