// Complex samples in planar form: all real parts, then all imaginary parts.
#pragma once

#include <algorithm>
#include <complex>
#include <cstddef>
#include <type_traits>

#include "common/base/aligned_vector.h"

namespace utralab {

using Complex = std::complex<float>;

inline constexpr int kMaxAntennas = 4;

/// |value|². std::norm goes through a square root unless -ffast-math is on.
inline float power_of(Complex value) {
  return value.real() * value.real() + value.imag() * value.imag();
}

/// A view of one channel. `Float` is float or const float.
template <class Float>
struct SignalView {
  Float* re = nullptr;
  Float* im = nullptr;
  int size = 0;

  Complex operator[](int i) const { return {re[i], im[i]}; }
  void set(int i, Complex value) const {
    re[i] = value.real();
    im[i] = value.imag();
  }
  void add(int i, Complex value) const { set(i, (*this)[i] + value); }
  SignalView slice(int first, int count) const { return {re + first, im + first, count}; }
  void clear() const {
    std::fill_n(re, size, 0.0F);
    std::fill_n(im, size, 0.0F);
  }
  /// Copies all of `source` to the start. It may overlap the view if it starts later.
  void copy_from(SignalView<const float> source) const {
    std::copy_n(source.re, source.size, re);
    std::copy_n(source.im, source.size, im);
  }
  operator SignalView<const float>() const requires(!std::is_const_v<Float>) {
    return {re, im, size};
  }
};
using Signal = SignalView<float>;
using ConstSignal = SignalView<const float>;

/// A view of several channels of equal length, such as one for each antenna.
template <class Float>
struct SignalsView {
  Float* data = nullptr;
  std::ptrdiff_t plane_stride = 0;  ///< Floats from one plane, real or imaginary, to the next.
  int channels = 0;
  int size = 0;

  SignalView<Float> operator[](int channel) const {
    Float* re = data + 2 * channel * plane_stride;
    return {re, re + plane_stride, size};
  }
  SignalsView slice(int first, int count) const {
    return {data + first, plane_stride, channels, count};
  }
  SignalsView select(int first_channel, int count) const {
    return {data + 2 * first_channel * plane_stride, plane_stride, count, size};
  }
  void clear() const {
    for (int channel = 0; channel < channels; ++channel) (*this)[channel].clear();
  }
  void copy_from(SignalsView<const float> source) const {
    for (int c = 0; c < source.channels; ++c) (*this)[c].copy_from(source[c]);
  }
  operator SignalsView<const float>() const requires(!std::is_const_v<Float>) {
    return {data, plane_stride, channels, size};
  }
};
using Signals = SignalsView<float>;
using ConstSignals = SignalsView<const float>;

/// Owns zeroed samples. Each plane starts on a cache line.
class SignalBuffer {
 public:
  SignalBuffer() = default;
  SignalBuffer(int channels, int size)
      : channels_(channels),
        size_(size),
        // An odd number of cache lines keeps the planes out of each other's cache sets.
        plane_stride_(((size + kLineFloats - 1) / kLineFloats | 1) * kLineFloats),
        storage_(2 * channels * plane_stride_) {}

  int channels() const { return channels_; }
  int size() const { return size_; }
  Signals view() { return {storage_.data(), plane_stride_, channels_, size_}; }
  ConstSignals view() const { return {storage_.data(), plane_stride_, channels_, size_}; }
  Signal operator[](int channel) { return view()[channel]; }
  ConstSignal operator[](int channel) const { return view()[channel]; }

 private:
  static constexpr int kLineFloats = kCacheLineBytes / sizeof(float);

  int channels_ = 0;
  int size_ = 0;
  std::ptrdiff_t plane_stride_ = 0;
  AlignedVector<float> storage_;
};

}  // namespace utralab
