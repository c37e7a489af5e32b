// The multipath interference canceller (TR 25.848 6.7.4.1).
//
// It rakes and despreads. Each stage then guesses what all the cell's channels sent, passes that
// through the estimated paths, and takes from every finger what the other paths put there.
#pragma once

#include "common/phy/link_config.h"
#include "ue/cell/equalised_slot.h"
#include "ue/cell/mpic/rake_model.h"
#include "ue/cell/mpic/shared_channel_guess.h"
#include "ue/cell/sync_canceller.h"

namespace utralab {

/// Only the constructor allocates.
class MultipathCanceller {
 public:
  static constexpr int kMostStages = 4;
  /// It also guesses so many of the chips that follow, since they interfere too.
  static constexpr int kAheadChips = kSymbolChips;

  /// Throws InputError unless there are 1 to kMostStages stages.
  MultipathCanceller(const CellConfig& cell, int ports, int antennas, int stages);

  /// For another cell.
  void reset();
  /// With none it is a rake.
  void set_stages(int stages) { stages_ = stages; }

  /// The HS-PDSCH's format and precoding hold until the next call. Whatever they fail to explain,
  /// because they are missing, late or wrong, is estimated linearly.
  void expect_format(const SharedChannelFormat& format);
  void expect_precoding(const Precoding& precoding) { precoding_ = precoding; }

  struct Input {
    const SlidingSignals& branches;  ///< MatchedFilter's output.
    ConstSignal scrambling;          ///< The whole frame's.
    const ChannelPaths& channel;
    const WeightMatrix& covariance;  ///< As for Equaliser::design().
  };

  /// Fills one half of the grids of `slot`, and its gain.
  void receive(const Input& input, int half, SyncCanceller& sync, EqualisedSlot& slot);

 private:
  static constexpr int kWindowChips = kHalfSlotChips + kAheadChips;
  static constexpr int kMarginChips = kSymbolChips;
  static_assert(kMarginChips >= RakeModel::kEchoReachChips);

  Signals directions_of(SignalBuffer& buffer) const;
  Signals replica_window();
  void take_scrambling(ConstSignal frame, ChipTime first_chip);
  void write_known_chips(ChipTime first_chip, const SyncCanceller& sync);
  void rake_without_known_chips(const SlidingSignals& branches, ChipTime first_chip);
  DirectionPowers measure_noise();
  void note_errors(const DirectionPowers& errors, const DirectionPowers& noise);
  void run_stage();
  void keep_last_chips(ChipTime first_chip);
  WeightMatrix write_ports(ChipTime first_chip, Signals grids);
  void track_sync(SyncCanceller& sync, EqualisedSlot& slot);

  CellConfig cell_;
  int stages_;
  Precoding precoding_;
  RakeModel model_;
  IdleCodes idle_codes_;
  SharedChannelGuess shared_channel_;

  SignalBuffer scrambling_;
  SignalBuffer known_chips_;  ///< The pilots and the SCH, on the ports.
  SignalBuffer last_chips_;   ///< What the ports are thought to have sent before the window.
  ChipTime last_chips_end_ = 0;

  // These have the model's directions.
  SignalBuffer heard_;    ///< Despread, less the known chips and the guess's echoes.
  SignalBuffer guess_;    ///< A grid of all but the known chips.
  SignalBuffer change_;   ///< Of the guess, in one stage.
  SignalBuffer replica_;  ///< Chips, with a margin on either side.
  SignalBuffer echoes_;
  SignalBuffer scratch_;
  DirectionPowers error_echoes_{};  ///< What the errors of the guess should leave uncancelled.
  DirectionPowers hidden_noise_{};  ///< On the codes in use, beyond that on the idle ones.
};

}  // namespace utralab
