// Holds a decoder from outside the tree to the power that the cell has.
#pragma once

#include <atomic>
#include <optional>
#include <string>

#include "common/feedback/scheme.h"

namespace utralab {

/// What one scheme's decoders have been caught at, in any thread.
class WeightFaults {
 public:
  enum class Kind { none, norm, spare_antenna, branches };

  /// Only the first counts. It neither locks nor allocates.
  void note(Kind kind, float norm = 1);
  /// Given once.
  std::optional<std::string> take_warning(const Scheme& scheme);

 private:
  struct alignas(8) Fault {
    Kind kind;
    float norm;
  };

  std::atomic<Fault> first_{Fault{Kind::none, 1}};
  std::atomic<bool> told_ = false;
};

class CheckedDecoder final : public WeightDecoder {
 public:
  /// `scheme` has the decoder to check. Both references must outlive this.
  CheckedDecoder(const Scheme& scheme, const DiversityConfig& config, WeightFaults& faults)
      : scheme_(scheme), inner_(scheme.make_decoder(config)), faults_(faults) {}
  CheckedDecoder(const CheckedDecoder&) = delete;
  CheckedDecoder& operator=(const CheckedDecoder&) = delete;
  ~CheckedDecoder() override;

  void receive(Slot slot, Bit bit) override { inner_->receive(slot, bit); }
  Weights weights() const override;
  DedicatedCoding coding() const override { return inner_->coding(); }
  BeamsOfTwo mimo_branches() const override;
  void copy_from(const WeightDecoder& other) override {
    inner_->copy_from(*static_cast<const CheckedDecoder&>(other).inner_);
  }

 private:
  const Scheme& scheme_;
  std::unique_ptr<WeightDecoder> inner_;
  WeightFaults& faults_;
};

}  // namespace utralab
