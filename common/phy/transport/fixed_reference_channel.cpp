#include "common/phy/transport/fixed_reference_channel.h"

#include <string>

#include "common/base/error.h"
#include "common/phy/transport/cqi_table.h"

namespace utralab {
namespace {

constexpr std::array<int, 4> kQpskVersions = {0, 2, 5, 6};
constexpr std::array<int, 4> kQamVersions = {6, 2, 1, 5};

constexpr std::array<FixedReferenceChannel, 10> kHSets = {{
    {"hset1-qpsk", {Modulation::qpsk, 1, 5, 3202, 0}, 3, 2, 9600, kQpskVersions},
    {"hset1-16qam", {Modulation::qam16, 1, 4, 4664, 6}, 3, 2, 9600, kQamVersions},
    {"hset2-qpsk", {Modulation::qpsk, 1, 5, 3202, 0}, 2, 3, 9600, kQpskVersions},
    {"hset2-16qam", {Modulation::qam16, 1, 4, 4664, 6}, 2, 3, 9600, kQamVersions},
    {"hset3-qpsk", {Modulation::qpsk, 1, 5, 3202, 0}, 1, 6, 9600, kQpskVersions},
    {"hset3-16qam", {Modulation::qam16, 1, 4, 4664, 6}, 1, 6, 9600, kQamVersions},
    {"hset4-qpsk", {Modulation::qpsk, 1, 5, 3202, 0}, 2, 2, 7200, kQpskVersions},
    {"hset5-qpsk", {Modulation::qpsk, 1, 5, 3202, 0}, 1, 3, 9600, kQpskVersions},
    {"hset6-qpsk", {Modulation::qpsk, 1, 10, 6438, 0}, 1, 6, 19200, kQpskVersions},
    {"hset6-16qam", {Modulation::qam16, 1, 8, 9377, 6}, 1, 6, 19200, kQamVersions},
}};

}  // namespace

std::span<const FixedReferenceChannel> fixed_reference_channels() { return kHSets; }

std::span<const FixedReferenceChannel> cqi_reference_channels() {
  static std::array<std::string, kMaxCqi> names;
  static const auto channels = [] {
    std::array<FixedReferenceChannel, kMaxCqi> all{};
    for (int cqi = 1; cqi <= kMaxCqi; ++cqi) {
      const CqiEntry entry = cqi_entry(CqiTable::d, cqi);
      const auto& versions = entry.modulation == Modulation::qpsk ? kQpskVersions : kQamVersions;
      names[cqi - 1] = "cqi-" + std::to_string(cqi);
      all[cqi - 1] = {names[cqi - 1],
                      {entry.modulation, 1, entry.codes, entry.block_bits, 0},
                      3,
                      2,
                      cqi_soft_buffer_bits(CqiTable::d),
                      versions};
      all[cqi - 1].redundancy_versions[0] = 0;  // The table assumes X_rv 0.
    }
    return all;
  }();
  return channels;
}

const FixedReferenceChannel& fixed_reference_channel(std::string_view name) {
  for (const FixedReferenceChannel& channel : cqi_reference_channels()) {
    if (channel.name == name) return channel;
  }
  for (const FixedReferenceChannel& channel : kHSets) {
    if (channel.name == name) return channel;
  }
  std::string message = "unknown fixed reference channel '" + std::string(name) + "'; use one of";
  for (const FixedReferenceChannel& channel : kHSets) message.append(" ").append(channel.name);
  throw InputError(message);
}

}  // namespace utralab
