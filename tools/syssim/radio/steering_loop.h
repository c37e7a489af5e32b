// One user's transmit diversity: both halves of the link's scheme, with the feedback's delay and
// errors between them.
#pragma once

#include <memory>

#include "common/base/random.h"
#include "common/feedback/scheme.h"

namespace utralab {

class SteeringLoop {
 public:
  SteeringLoop(const DiversityConfig& config, double doppler_hz, Random errors);

  /// Slots rise, and may have gaps. The Node B acts on the bits that are due, and the UE sends one
  /// for this channel.
  void run(Slot slot, const WeightMatrix& port_gram);

  /// What the Node B puts on the HS-PDSCH.
  const Precoding& applied() const { return applied_; }
  /// What the UE has asked for, and assumes in its reports (TS 25.214 6A.2.1).
  const Precoding& requested() const { return requested_; }
  /// What the precoders of dual-stream drive.
  BeamsOfTwo mimo_branches() const { return at_nodeb_->mimo_branches(); }

 private:
  struct SentBit {
    Slot slot;
    Bit bit = 0;
  };
  static constexpr int kBitsUnderWay = 32;

  const Scheme* scheme_;
  int delay_slots_;
  double error_rate_;
  double doppler_hz_;
  Random errors_;
  std::unique_ptr<FeedbackEncoder> encoder_;
  std::unique_ptr<WeightDecoder> at_ue_;
  std::unique_ptr<WeightDecoder> at_nodeb_;
  std::array<SentBit, kBitsUnderWay> under_way_{};
  std::int64_t sent_ = 0;
  std::int64_t arrived_ = 0;
  Precoding applied_;
  Precoding requested_;
};

}  // namespace utralab
