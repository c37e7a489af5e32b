// The complex datatypes of SigMF, which also describe raw files.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "common/base/signal.h"

namespace utralab {

struct SampleFormat {
  enum class Kind { floating, signed_integer, unsigned_integer };

  Kind kind = Kind::floating;
  int part_bytes = 4;  ///< Of I, and of Q.
  bool big_endian = false;

  int sample_bytes() const { return 2 * part_bytes; }
  /// As SigMF writes it, such as "ci16_le".
  std::string name() const;
  /// Reads out.size samples, `stride` bytes apart. Integers get a full scale of 1.
  void convert(const char* bytes, int stride, Signal out) const;

  bool operator==(const SampleFormat&) const = default;
};

/// From a SigMF datatype, or a name that UHD, GNU Radio or SoapySDR gives one, in any case.
std::optional<SampleFormat> find_sample_format(std::string_view name);

/// The same, but it throws InputError, with the valid names.
SampleFormat sample_format_named(std::string_view name);

}  // namespace utralab
