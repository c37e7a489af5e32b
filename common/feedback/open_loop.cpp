// The schemes without feedback: one branch alone, and STTD (TS 25.211 5.3.1.1.1).
#include "common/feedback/builtin_schemes.h"

namespace utralab {
namespace {

class FixedWeights final : public CopyableDecoder<FixedWeights> {
 public:
  explicit FixedWeights(const Weights& weights) : weights_(weights) {}

  void receive(Slot /*slot*/, Bit /*bit*/) override {}
  Weights weights() const override { return weights_; }

 private:
  Weights weights_;
};

}  // namespace

Scheme single_scheme() {
  return {.name = "single",
          .antennas = 1,
          .make_decoder = [](const DiversityConfig&) -> std::unique_ptr<WeightDecoder> {
            return std::make_unique<FixedWeights>(Weights{1});
          }};
}

Scheme sttd_scheme() {
  return {.name = "sttd",
          .antennas = 2,
          .coding = DedicatedCoding::sttd,
          .make_decoder = [](const DiversityConfig&) -> std::unique_ptr<WeightDecoder> {
            return std::make_unique<FixedWeights>(kSttd.weights);
          }};
}

}  // namespace utralab
