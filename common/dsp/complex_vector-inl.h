// Planar complex vectors, for kernels. Highway compiles it once for each instruction set.
#if defined(UTRALAB_COMPLEX_VECTOR_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef UTRALAB_COMPLEX_VECTOR_INL_H
#undef UTRALAB_COMPLEX_VECTOR_INL_H
#else
#define UTRALAB_COMPLEX_VECTOR_INL_H
#endif

#include <hwy/highway.h>

#include "common/dsp/kernels.h"

HWY_BEFORE_NAMESPACE();
namespace utralab::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;
using Tag = hn::CappedTag<float, kVectorFloats>;
using Vector = hn::Vec<Tag>;
constexpr Tag kTag;
constexpr int kLanes = static_cast<int>(hn::MaxLanes(kTag));

/// Arrays of these are plain, because std::array's members are not built for each instruction set.
struct ComplexVector {
  HWY_INLINE ComplexVector() : re(hn::Zero(kTag)), im(hn::Zero(kTag)) {}
  HWY_INLINE ComplexVector(Vector real, Vector imaginary) : re(real), im(imaginary) {}

  Vector re;
  Vector im;
};

/// Left to itself, GCC loads a value again for each product. Most of these loads span two cache
/// lines, so that halves the speed.
HWY_INLINE Vector load_once(const float* from) {
  Vector value = hn::LoadU(kTag, from);
#if HWY_ARCH_X86 && HWY_TARGET <= HWY_SSE4
  asm("" : "+v"(value.raw));
#endif
  return value;
}

HWY_INLINE ComplexVector load(ConstSignal signal, int i) {
  return {load_once(signal.re + i), load_once(signal.im + i)};
}
HWY_INLINE void store(ComplexVector value, Signal signal, int i) {
  hn::StoreU(value.re, kTag, signal.re + i);
  hn::StoreU(value.im, kTag, signal.im + i);
}
HWY_INLINE ComplexVector broadcast(Complex value) {
  return {hn::Set(kTag, value.real()), hn::Set(kTag, value.imag())};
}

/// sum + a * b, or sum + a * conj(b).
template <bool Conjugate = false>
HWY_INLINE ComplexVector product(ComplexVector a, ComplexVector b, ComplexVector sum = {}) {
  const Vector re = hn::MulAdd(a.re, b.re, sum.re);
  const Vector im = hn::MulAdd(a.im, b.re, sum.im);
  if constexpr (Conjugate) return {hn::MulAdd(a.im, b.im, re), hn::NegMulAdd(a.re, b.im, im)};
  return {hn::NegMulAdd(a.im, b.im, re), hn::MulAdd(a.re, b.im, im)};
}

HWY_INLINE ComplexVector scaled(ComplexVector value, Vector factor) {
  return {value.re * factor, value.im * factor};
}
HWY_INLINE ComplexVector operator+(ComplexVector a, ComplexVector b) {
  return {a.re + b.re, a.im + b.im};
}
HWY_INLINE ComplexVector operator-(ComplexVector a, ComplexVector b) {
  return {a.re - b.re, a.im - b.im};
}
HWY_INLINE Complex sum_of_lanes(ComplexVector value) {
  return {hn::GetLane(hn::SumOfLanes(kTag, value.re)), hn::GetLane(hn::SumOfLanes(kTag, value.im))};
}

}  // namespace utralab::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
