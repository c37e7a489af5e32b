#include "common/dsp/fft.h"

#include <fftw3.h>

#include <mutex>

#include "common/dsp/kernels.h"

namespace utralab {
namespace {

// FFTW's planner is not thread-safe. Running a plan is, and takes no lock.
std::mutex& planner_mutex() {
  static std::mutex mutex;
  return mutex;
}

}  // namespace

void Fft::PlanDeleter::operator()(fftwf_plan_s* plan) const {
  const std::scoped_lock lock(planner_mutex());
  fftwf_destroy_plan(plan);
}

Fft::Fft(int size) : in_(size), out_(size) {
  const std::scoped_lock lock(planner_mutex());
  // A measured plan would depend on the host's load, and so would the rounding of each result.
  plan_.reset(fftwf_plan_dft_1d(size, reinterpret_cast<fftwf_complex*>(in_.data()),
                                reinterpret_cast<fftwf_complex*>(out_.data()), FFTW_FORWARD,
                                FFTW_ESTIMATE));
}

void Fft::forward(ConstSignal in, Signal out) {
  interleave(in.re, in.im, reinterpret_cast<float*>(in_.data()), size());
  fftwf_execute(plan_.get());
  deinterleave(reinterpret_cast<const float*>(out_.data()), out.re, out.im, size());
}

void Fft::inverse(ConstSignal in, Signal out) {
  // Swapping the real and imaginary parts on both sides reverses the direction.
  forward({in.im, in.re, in.size}, {out.im, out.re, out.size});
}

}  // namespace utralab
