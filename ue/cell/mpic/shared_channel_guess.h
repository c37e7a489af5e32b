// Tentative soft decisions on the HS-PDSCH's symbols, for the multipath interference canceller.
#pragma once

#include <optional>
#include <vector>

#include "ue/cell/mpic/code_powers.h"
#include "ue/detect/constellation.h"

namespace utralab {

/// One stream on the codes Cch,SF,k from `first_code` on, all with the same power.
struct SharedChannelFormat {
  int spreading_factor = kGridCodes;  ///< 16 or 32.
  int first_code = 0;
  int codes = 0;
  /// Without one, as for several streams, the estimate of these codes is linear.
  std::optional<Modulation> modulation{};
};

class SharedChannelGuess {
 public:
  explicit SharedChannelGuess(int most_chips);

  /// A format that does not fit the code tree counts as none.
  void set_format(const SharedChannelFormat& format);
  /// For IdleCodes::set_busy().
  std::array<bool, kShortCodes> busy_codes() const;

  /// Fills `guess` with the conditional means of these codes in `grids`, and with zero elsewhere,
  /// or everywhere if they do not fit the format. Both have RakeModel's directions, and an even
  /// number of symbols. The channel's power is read from the grids. Returns the power of the
  /// guess's error in a chip.
  DirectionPowers guess(ConstSignals grids, const DirectionPowers& noise,
                        const WeightMatrix& to_directions, const Precoding& precoding,
                        Signals guess);

 private:
  template <class Visit>
  void for_each_symbol(int chips, Visit visit) const;
  Signal gather(bool sttd, int chips);
  void scatter(ConstSignal symbols, bool sttd, int chips);

  SharedChannelFormat format_;
  Constellation constellation_{Modulation::qpsk};
  SignalBuffer branches_;  ///< A grid for the beam, or one for each branch of STTD.
  SignalBuffer symbols_;   ///< As matched, and their means.
  std::vector<float> gains_;
  std::vector<float> variances_;
};

}  // namespace utralab
