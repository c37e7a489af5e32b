// A transmit diversity scheme: the UE's half, which sends one feedback bit a slot, and the Node B's
// half, which turns those bits into weights.
//
// A scheme for four antennas works on the antennas. One for fewer works on the Release 99 branches,
// whatever the cell has behind them.
#pragma once

#include <memory>
#include <span>
#include <string_view>

#include "common/base/air_time.h"
#include "common/feedback/precoders.h"
#include "common/feedback/steering.h"
#include "common/phy/link_config.h"
#include "common/phy/physical/antenna_ports.h"

namespace utralab {

/// What the UE knows of how fast its channel changes.
struct Fading {
  double doppler_hz = 0;      ///< The maximum Doppler shift.
  bool is_predicted = false;  ///< The Gram matrices are for when their bits will act.
};

/// Neither half may allocate after construction. Slots are the uplink's, and some may be missing.
class FeedbackEncoder {
 public:
  virtual ~FeedbackEncoder() = default;

  /// `gram` is the sum of conj(h[row]) h[column] over the paths and receive antennas, so that
  /// quadratic_form(gram, w) is the power that weights w would deliver.
  virtual Bit next_bit(Slot slot, const WeightMatrix& gram) = 0;
  /// The UE calls it before each bit.
  virtual void note_fading(const Fading& /*fading*/) {}
};

class WeightDecoder {
 public:
  virtual ~WeightDecoder() = default;

  virtual void receive(Slot slot, Bit bit) = 0;
  /// Of unit norm.
  virtual Weights weights() const = 0;
  virtual DedicatedCoding coding() const { return DedicatedCoding::weighted; }
  Steering steering() const { return {weights(), coding()}; }
  /// What the precoders of dual-stream MIMO drive.
  virtual BeamsOfTwo mimo_branches() const { return kRelease99Branches; }
  /// Takes the state of another decoder of the same scheme. To verify the weights, the UE runs a
  /// copy for each guess at which bits the Node B misread.
  virtual void copy_from(const WeightDecoder& other) = 0;
};

/// Derive from this to get copy_from().
template <class Derived>
class CopyableDecoder : public WeightDecoder {
 public:
  void copy_from(const WeightDecoder& other) final {
    static_cast<Derived&>(*this) = static_cast<const Derived&>(other);
  }
};

struct Scheme {
  std::string_view name;
  int antennas = 1;  ///< 1, 2 or 4.
  /// Null for an open-loop scheme.
  std::unique_ptr<FeedbackEncoder> (*make_encoder)(const DiversityConfig&) = nullptr;
  std::unique_ptr<WeightDecoder> (*make_decoder)(const DiversityConfig&) = nullptr;
  /// How long a fast feedback bit steers the antennas until the next takes its place, on average.
  /// Prediction aims at the middle of that time.
  double (*word_slots)(const DiversityConfig&) = [](const DiversityConfig&) { return 1.0; };
  bool may_use_sttd = false;  ///< Its decoder's coding() can be STTD.

  bool is_closed_loop() const { return make_encoder != nullptr; }

  Precoding precoding(const Steering& steering) const {
    return {antennas == 4 ? ports_from_antennas(steering.weights) : steering.weights,
            steering.coding == DedicatedCoding::sttd};
  }

  /// The HS-SCCH uses STTD wherever the DPCH has any transmit diversity (TS 25.211 5.3.1).
  Precoding hsscch_precoding() const { return antennas > 1 ? kSttd : Precoding{}; }
};

std::span<const Scheme> schemes();

/// Throws InputError, with the valid names, for an unknown one.
const Scheme& scheme_named(std::string_view name);

}  // namespace utralab
