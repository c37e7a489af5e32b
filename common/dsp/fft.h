// FFTW transforms of planar signals.
#pragma once

#include <memory>

#include "common/base/signal.h"

struct fftwf_plan_s;

namespace utralab {

class Fft {
 public:
  explicit Fft(int size);

  int size() const { return static_cast<int>(in_.size()); }
  /// Neither direction scales. `out` may be `in`.
  void forward(ConstSignal in, Signal out);
  void inverse(ConstSignal in, Signal out);

 private:
  struct PlanDeleter {
    void operator()(fftwf_plan_s* plan) const;
  };

  AlignedVector<Complex> in_;
  AlignedVector<Complex> out_;
  std::unique_ptr<fftwf_plan_s, PlanDeleter> plan_;
};

}  // namespace utralab
