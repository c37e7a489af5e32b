// The loop that the simulator's kernels share. Highway compiles it once for each instruction set.
#if defined(UTRALAB_EACH_VECTOR_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef UTRALAB_EACH_VECTOR_INL_H
#undef UTRALAB_EACH_VECTOR_INL_H
#else
#define UTRALAB_EACH_VECTOR_INL_H
#endif

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace utralab::HWY_NAMESPACE {

/// Covers elements 0 to count - 1, and no others, with calls of body(d, first, repeated). The last
/// vector overlaps the one before it by `repeated` lanes, which a body that adds must leave out.
template <class Lane, class Body>
HWY_INLINE HWY_FLATTEN void for_each_vector(int count, Body body) {
  const hwy::HWY_NAMESPACE::ScalableTag<Lane> d;
  const int lanes = static_cast<int>(Lanes(d));
  if (count < lanes) {
    for (int i = 0; i < count; ++i) body(hwy::HWY_NAMESPACE::CappedTag<Lane, 1>(), i, 0);
    return;
  }
  int i = 0;
  for (; i + lanes <= count; i += lanes) body(d, i, 0);
  if (i < count) body(d, count - lanes, i + lanes - count);
}

}  // namespace utralab::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
