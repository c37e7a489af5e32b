#include "common/radio/recording/sample_format.h"

#include <fmt/core.h>

#include <array>
#include <bit>
#include <cctype>
#include <cstdint>
#include <limits>

#include "common/base/error.h"

namespace utralab {
namespace {

using Kind = SampleFormat::Kind;

struct FormatName {
  std::string_view name;
  Kind kind;
  int part_bytes;
};

constexpr std::array<FormatName, 20> kFormatNames{{
    {"cf64", Kind::floating, 8},         {"cf32", Kind::floating, 4},
    {"ci32", Kind::signed_integer, 4},   {"ci16", Kind::signed_integer, 2},
    {"ci8", Kind::signed_integer, 1},    {"cu32", Kind::unsigned_integer, 4},
    {"cu16", Kind::unsigned_integer, 2}, {"cu8", Kind::unsigned_integer, 1},
    {"fc64", Kind::floating, 8},         {"fc32", Kind::floating, 4},
    {"cfile", Kind::floating, 4},        {"complex", Kind::floating, 4},
    {"complex64", Kind::floating, 4},    {"sc32", Kind::signed_integer, 4},
    {"sc16", Kind::signed_integer, 2},   {"sc8", Kind::signed_integer, 1},
    {"cs32", Kind::signed_integer, 4},   {"cs16", Kind::signed_integer, 2},
    {"cs8", Kind::signed_integer, 1},    {"hackrf", Kind::signed_integer, 1},
}};

template <class Part, bool Swapped>
float read_part(const char* bytes) {
  std::array<char, sizeof(Part)> ordered{};
  for (std::size_t i = 0; i < ordered.size(); ++i) {
    ordered[i] = bytes[Swapped ? ordered.size() - 1 - i : i];
  }
  const auto part = std::bit_cast<Part>(ordered);
  if constexpr (std::is_floating_point_v<Part>) {
    return static_cast<float>(part);
  } else {
    constexpr std::int64_t kFullScale = std::int64_t{1} << (8 * sizeof(Part) - 1);
    constexpr std::int64_t kZero = std::is_signed_v<Part> ? 0 : kFullScale;
    return static_cast<float>(part - kZero) / kFullScale;
  }
}

template <class Part>
void convert_parts(const char* bytes, int stride, bool big_endian, Signal out) {
  const auto convert = [&]<bool Swapped>() {
    for (int i = 0; i < out.size; ++i, bytes += stride) {
      out.re[i] = read_part<Part, Swapped>(bytes);
      out.im[i] = read_part<Part, Swapped>(bytes + sizeof(Part));
    }
  };
  if (big_endian == (std::endian::native == std::endian::big)) {
    convert.template operator()<false>();
  } else {
    convert.template operator()<true>();
  }
}

template <class Signed>
auto integer_converter(Kind kind) {
  return kind == Kind::signed_integer ? convert_parts<Signed>
                                      : convert_parts<std::make_unsigned_t<Signed>>;
}

auto converter_for(const SampleFormat& format) {
  if (format.kind == Kind::floating) {
    return format.part_bytes == 4 ? convert_parts<float> : convert_parts<double>;
  }
  if (format.part_bytes == 1) return integer_converter<std::int8_t>(format.kind);
  if (format.part_bytes == 2) return integer_converter<std::int16_t>(format.kind);
  return integer_converter<std::int32_t>(format.kind);
}

}  // namespace

std::string SampleFormat::name() const {
  const std::string_view order = big_endian ? "_be" : "_le";
  return fmt::format("c{}{}{}", "fiu"[static_cast<int>(kind)], 8 * part_bytes,
                     part_bytes > 1 ? order : "");
}

void SampleFormat::convert(const char* bytes, int stride, Signal out) const {
  converter_for (*this)(bytes, stride, big_endian, out);
}

std::optional<SampleFormat> find_sample_format(std::string_view name) {
  std::string type(name);
  for (char& letter : type) {
    letter = static_cast<char>(std::tolower(static_cast<unsigned char>(letter)));
  }
  const bool big_endian = type.ends_with("_be");
  if (big_endian || type.ends_with("_le")) type.resize(type.size() - 3);
  for (const FormatName& known : kFormatNames) {
    if (known.name != type) continue;
    return SampleFormat{known.kind, known.part_bytes, big_endian && known.part_bytes > 1};
  }
  return std::nullopt;
}

SampleFormat sample_format_named(std::string_view name) {
  if (const std::optional<SampleFormat> format = find_sample_format(name)) return *format;
  if (name.starts_with('r') && find_sample_format(fmt::format("c{}", name.substr(1)))) {
    throw InputError(
        fmt::format("the datatype {} is real, and only complex (IQ) samples can be read", name));
  }
  throw InputError(
      fmt::format("unknown sample format '{:.40}'; use ci8 or cu8, or cf32, cf64, ci16, ci32, cu16 "
                  "or cu32 with _le or _be",
                  name));
}

}  // namespace utralab
