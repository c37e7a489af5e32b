#include "common/feedback/registry.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <deque>
#include <string>
#include <utility>
#include <vector>

#include "common/base/error.h"
#include "common/base/random.h"
#include "common/feedback/builtin_schemes.h"
#include "common/feedback/checked_decoder.h"

namespace utralab {
namespace {

constexpr std::size_t kMaxSchemes = 256;

struct OutsideScheme {
  std::string name;
  Scheme as_given{};
  WeightFaults faults{};
  std::atomic<bool> tried = false;
};

struct SchemeRegistry {
  SchemeRegistry() : all(builtin_schemes()) { all.reserve(kMaxSchemes); }

  std::vector<Scheme> all;  // It never moves, since the cores keep references into it.
  std::deque<OutsideScheme> outside;
};

SchemeRegistry& scheme_registry() {
  static SchemeRegistry registry;
  return registry;
}

[[gnu::noinline]] std::unique_ptr<WeightDecoder> checked_decoder_of(std::size_t number,
                                                                    const DiversityConfig& config) {
  OutsideScheme& scheme = scheme_registry().outside[number];
  return std::make_unique<CheckedDecoder>(scheme.as_given, config, scheme.faults);
}

template <std::size_t Number>
std::unique_ptr<WeightDecoder> make_checked_decoder(const DiversityConfig& config) {
  return checked_decoder_of(Number, config);
}

/// Scheme::make_decoder is a plain function, so each outside scheme needs one of its own.
constexpr auto kCheckedDecoderMakers = []<std::size_t... Number>(std::index_sequence<Number...>) {
  return std::array{make_checked_decoder<Number>...};
}
(std::make_index_sequence<kMaxSchemes>());

/// Empty if there is none.
std::string_view objection_to(const Scheme& scheme) {
  if (scheme.name.empty() ||
      scheme.name.find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789-") != std::string::npos) {
    return "a name is made of lower-case letters, digits and hyphens";
  }
  if (std::ranges::count(schemes(), scheme.name, &Scheme::name) > 0) return "the name is taken";
  if (scheme.antennas != 1 && scheme.antennas != 2 && scheme.antennas != 4) {
    return "it must have 1, 2 or 4 antennas";
  }
  if (scheme.make_decoder == nullptr) return "it has no decoder";
  if (schemes().size() == kMaxSchemes) return "there are too many";
  return {};
}

}  // namespace

std::span<const Scheme> schemes() { return scheme_registry().all; }

void register_scheme(const Scheme& scheme) {
  if (const std::string_view objection = objection_to(scheme); !objection.empty()) {
    throw InputError(fmt::format("cannot register the scheme '{}': {}", scheme.name, objection));
  }
  SchemeRegistry& registry = scheme_registry();
  OutsideScheme& outside = registry.outside.emplace_back();
  outside.name = scheme.name;
  outside.as_given = scheme;
  outside.as_given.name = outside.name;
  registry.all.emplace_back(outside.as_given).make_decoder =
      kCheckedDecoderMakers[registry.outside.size() - 1];
}

std::vector<std::string> try_registered_scheme(const Scheme& scheme,
                                               const DiversityConfig& config) {
  constexpr int kTrialSlots = 300 * kSlotsPerFrame;
  std::deque<OutsideScheme>& all = scheme_registry().outside;
  const auto outside = std::ranges::find(all, scheme.name, &OutsideScheme::name);
  if (outside == all.end() || outside->tried.exchange(true)) return {};
  CheckedDecoder decoder(outside->as_given, config, outside->faults);
  Random random(1, "trial feedback");
  for (Slot slot; slot.index < kTrialSlots; ++slot) {
    decoder.weights();
    decoder.mimo_branches();
    decoder.receive(slot, random.next() & 1);
  }
  const std::optional<std::string> warning = outside->faults.take_warning(scheme);
  if (!warning) return {};
  return {*warning};
}

}  // namespace utralab
