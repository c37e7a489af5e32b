// Follows one cell: from the radio's samples to equalised slots.
#pragma once

#include <optional>
#include <vector>

#include "common/phy/estimation/channel_estimator.h"
#include "common/phy/physical/scrambling_code.h"
#include "ue/cell/beam_forecast.h"
#include "ue/cell/cell_front_end.h"
#include "ue/cell/cell_timing.h"
#include "ue/cell/cpich_correlator.h"
#include "ue/cell/equalised_slot.h"
#include "ue/cell/equaliser/equaliser.h"
#include "ue/cell/mpic/multipath_canceller.h"
#include "ue/cell/noise_tracker.h"
#include "ue/cell/port_links.h"
#include "ue/cell/sync_canceller.h"
#include "ue/genie.h"

namespace utralab {

/// What a UE that cannot keep up gives up, step by step.
enum class ReceiverEffort {
  full,
  no_cancellation,  ///< ReceiverKind::mpic keeps one stage.
  least,            ///< One filter serves a slot at any speed, and mpic is a rake.
};

/// Only the constructor allocates.
class CellReceiver final : private SlotChannel {
 public:
  struct Config {
    CellConfig cell;  ///< Its pilots and powers. The scrambling code comes from the search.
    int ports = 1;    ///< To estimate. Up to 2 need only the Release 99 pilots.
    int antennas = 1;
    ReceiverKind kind = ReceiverKind::mmse;
    int mpic_stages = MultipathCanceller::kMostStages;
    double carrier_hz = 0;  ///< See CellTiming.
    /// How far past the newest pilots predicted_gram() looks.
    double prediction_chips = 0;
    /// The input has one sample a chip, from chip 0 on, and no offset of time or carrier.
    bool chip_rate = false;
    const Genie* true_channel = nullptr;  ///< It replaces the estimates, but for tracking.
    /// Subtracts the channels that are not on the beam of the UE with this index.
    bool cancellation = false;
    int ue_index = 0;
    int helper_threads = 0;
  };

  explicit CellReceiver(const Config& config);

  /// The next sample pushed is number `now`. Slots count from the cell's reported frame start.
  void start(const FoundCell& cell, SampleTime now);
  /// Goes on with the same cell at another time.
  void resume(SampleTime now);
  /// It has Config::helper_threads, and must outlive this. Without one, it works alone.
  void share_work_with(Crew& crew) { crew_ = &crew; }
  void set_effort(ReceiverEffort effort);
  void forget_gains() { estimator_.forget_gains(); }
  /// Adds this many frames to the count of slots and chips, once the BCH has told the SFN.
  void renumber(std::int64_t frames);

  /// If `other` is new and has more ports, this one takes them and goes on with its cell. It then
  /// looks for the paths anew. `other` gets the old parts.
  void take_ports_from(CellReceiver& other);
  /// After take_ports_from() the same one: takes its Config::prediction_chips.
  void take_predictor_from(CellReceiver& other);

  /// Up to kBlockSamples. Then call next_slot() until it returns null.
  void push(ConstSignals samples) { front_end_.push(samples); }
  /// A slot comes kEstimateLookaheadChips after its end, and lasts until the next call.
  const EqualisedSlot* next_slot();
  const EqualisedSlot& latest_slot() const { return slot_; }

  /// Tells the equaliser that this share of the cell's power goes out with this precoding. The rest
  /// is taken to go out as the common channels do.
  void expect_beam(const Precoding& precoding, float power);
  /// The same for streams that share that power evenly.
  void expect_beams(std::span<const Weights> beams, float power);
  /// The same in full.
  void expect_covariance(const PortCovariance& covariance) { covariance_ = covariance; }
  /// Takes the expectations of the receiver of another cell.
  void expect_as(const CellReceiver& other) { covariance_ = other.covariance_; }
  void expect_hsscch(const Precoding& precoding) { equaliser_.expect_hsscch(precoding); }
  /// Tells ReceiverKind::mpic what the HS-PDSCH carries, on the beam of expect_beam(), from the
  /// next slot until the next call. A format that is missing, late or wrong only slows the
  /// cancellation.
  void expect_format(const SharedChannelFormat& format);

  /// The Gram matrix of the ports' channels (FeedbackEncoder), from the newest pilots.
  WeightMatrix newest_gram();
  /// The block of those pilots.
  Block newest_pilots() const { return front_end_.newest_block(); }
  WeightMatrix predicted_gram();
  /// Null unless the other channels are cancelled, or have too few echoes for that to matter. It is
  /// for the end of the latest slot.
  const BeamForecast* forecast();
  /// The same for the channel of the last call of predicted_gram().
  const BeamForecast* predicted_forecast();
  /// In the latest slot: the equaliser's gain for each unit of such a Gram matrix.
  float gain_per_channel_power() const;
  /// The maximum Doppler shift.
  double doppler_hz() const { return estimator_.doppler() * kChipRateHz / kBlockChips; }
  /// The chip that the input has reached.
  ChipTime received_chips() const { return front_end_.received_chips(timing_); }

  const CellTiming& timing() const { return timing_; }
  const SyncCanceller& sync_canceller() const { return sync_canceller_; }
  bool signal_present() const { return !estimates_channel() || estimator_.signal_present(); }
  /// In the latest slot, with the cell's full amplitude as the unit.
  const ChannelPaths& channel() const { return channel_; }
  /// Io: the mean power of a chip at an antenna.
  float input_power() const { return input_power_; }

 private:
  bool estimates_channel() const { return config_.true_channel == nullptr || !config_.chip_rate; }
  WeightMatrix true_gram(ChipTime chips_ahead);
  WeightMatrix gram_of(const ChannelPaths& channel) const;
  void observe_pilots(Block block, float chip_power);
  void equalise(Slot slot);
  bool is_fast() const override;
  const ChannelPaths& estimate(int half) override;
  void refine(int block, const ChannelPaths& estimate,
              std::span<const ChannelPaths::LinkGains> errors,
              std::span<const float> precision_by_port) override;
  const BeamForecast* forecast_for(const ChannelPaths& channel, BeamForecast& forecast) const;
  void track();

  Config config_;
  Crew* crew_ = nullptr;
  ReceiverEffort effort_ = ReceiverEffort::full;
  DownlinkScramblingCode scrambling_;
  CellTiming timing_;
  Slot first_slot_;

  CellFrontEnd front_end_;
  float input_power_ = 0;

  CpichCorrelator correlator_;
  ChannelEstimator estimator_;
  std::optional<WienerBank> predictor_;
  ChannelPaths channel_;
  ChannelPaths newest_channel_;

  std::array<float, kMaxAntennas> refined_precision_{};  ///< By port, over the last slots.

  PortCovariance covariance_;
  float noise_power_ = 0;
  BeamForecast forecast_;
  BeamForecast predicted_forecast_;
  std::vector<GridChannel> pilot_channels_;
  NoiseTracker noise_;
  Equaliser equaliser_;
  std::optional<MultipathCanceller> mpic_;  ///< In place of the equaliser and its noise tracker.
  SyncCanceller sync_canceller_;
  EqualisedSlot slot_;
};

}  // namespace utralab
