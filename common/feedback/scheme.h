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
#include "common/phy/link_config.h"
#include "common/phy/physical/antenna_ports.h"

namespace utralab {

/// Neither half may allocate after construction. Slots are the uplink's, and some may be missing.
class FeedbackEncoder {
 public:
  virtual ~FeedbackEncoder() = default;

  /// `gram` is the sum of conj(h[row]) h[column] over the paths and receive antennas, so that
  /// quadratic_form(gram, w) is the power that weights w would deliver.
  virtual Bit next_bit(Slot slot, const WeightMatrix& gram) = 0;
};

class WeightDecoder {
 public:
  virtual ~WeightDecoder() = default;

  virtual void receive(Slot slot, Bit bit) = 0;
  /// Of unit norm.
  virtual Weights weights() const = 0;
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

enum class DedicatedCoding {
  weighted,           ///< Pilots and data are weighted alike.
  orthogonal_pilots,  ///< Weighted, with its own pilot pattern on the second branch.
  sttd,
};

struct Scheme {
  std::string_view name;
  int antennas = 1;  ///< 1, 2 or 4.
  DedicatedCoding coding = DedicatedCoding::weighted;
  /// Null for an open-loop scheme.
  std::unique_ptr<FeedbackEncoder> (*make_encoder)(const DiversityConfig&) = nullptr;
  std::unique_ptr<WeightDecoder> (*make_decoder)(const DiversityConfig&) = nullptr;
  /// How long a feedback bit steers the antennas, on average. Prediction aims at the middle of it.
  int word_slots = antennas == 4 ? 6 : 2;

  bool is_closed_loop() const { return make_encoder != nullptr; }

  Precoding precoding(const Weights& weights) const {
    return {antennas == 4 ? ports_from_antennas(weights) : weights,
            coding == DedicatedCoding::sttd};
  }

  /// The HS-SCCH uses STTD wherever the DPCH has any transmit diversity (TS 25.211 5.3.1).
  Precoding hsscch_precoding() const { return antennas > 1 ? kSttd : Precoding{}; }

  /// The dedicated pilots' n-th symbol on a port, before weighting.
  Complex dedicated_pilot(int port, int slot_in_frame, int n) const;
};

std::span<const Scheme> schemes();

/// Throws InputError, with the valid names, for an unknown one.
const Scheme& scheme_named(std::string_view name);

}  // namespace utralab
