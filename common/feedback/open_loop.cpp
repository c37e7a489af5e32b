// The schemes without feedback: one branch alone, and STTD (TS 25.211 5.3.1.1.1).
#include "common/feedback/builtin_schemes.h"

namespace utralab {
namespace {

class FixedWeights final : public CopyableDecoder<FixedWeights> {
 public:
  explicit FixedWeights(const Steering& steering) : steering_(steering) {}

  void receive(Slot /*slot*/, Bit /*bit*/) override {}
  Weights weights() const override { return steering_.weights; }
  DedicatedCoding coding() const override { return steering_.coding; }

 private:
  Steering steering_;
};

}  // namespace

Scheme single_scheme() {
  return {.name = "single",
          .antennas = 1,
          .make_decoder = [](const DiversityConfig&) -> std::unique_ptr<WeightDecoder> {
            return std::make_unique<FixedWeights>(Steering{});
          }};
}

Scheme sttd_scheme() {
  return {.name = "sttd",
          .antennas = 2,
          .make_decoder = [](const DiversityConfig&) -> std::unique_ptr<WeightDecoder> {
            return std::make_unique<FixedWeights>(Steering{kSttd.weights, DedicatedCoding::sttd});
          },
          .may_use_sttd = true};
}

}  // namespace utralab
