// Converts one channel of one packet to and from the sample format of the program's buffers.
#pragma once

#include <cstddef>
#include <span>
#include <string_view>
#include <vector>

#include "tools/simradio/streams/sample_kernels.h"

namespace utralab {

inline constexpr int kMaxPacketSamples = 1024;

class HostFormat {
 public:
  /// Throws InputError unless `cpu_format` is fc32, sc16 or fc64.
  explicit HostFormat(std::string_view cpu_format);

  /// `first` counts samples from the start of `buffer`.
  void read(const void* buffer, std::size_t first, std::span<WireSample> out);
  void read(const void* buffer, std::size_t first, Signal out);
  void write(ConstSignal in, float gain, void* buffer, std::size_t first);
  void pack(ConstSignal in, std::span<WireSample> out);

 private:
  enum class Kind { fc32, sc16, fc64 };

  Kind kind_;
  std::vector<Complex> scratch_;
  std::vector<WireSample> wire_;
};

}  // namespace utralab
