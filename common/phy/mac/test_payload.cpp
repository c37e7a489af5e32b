#include "common/phy/mac/test_payload.h"

#include <algorithm>
#include <cstring>
#include <stdexcept>

#include "common/base/random.h"

namespace utralab {
namespace {

constexpr int kTestChannel = 4;  // The first logical channel after the signalling bearers.
constexpr int kNumberBytes = 4;
constexpr int kMaxTestSduBytes = 1500;

/// `sdu` has more than kNumberBytes.
void write_test_sdu(std::uint64_t seed, std::uint32_t number, std::span<Byte> sdu) {
  for (int n = 0; n < kNumberBytes; ++n) sdu[n] = static_cast<Byte>(number >> (24 - 8 * n));
  Random random(seed, "payload", std::uint64_t{sdu.size()} << 32 | number);
  std::span<Byte> rest = sdu.subspan(kNumberBytes);
  std::uint64_t word = random.next();
  for (; rest.size() > sizeof word; rest = rest.subspan(sizeof word), word = random.next()) {
    std::memcpy(rest.data(), &word, sizeof word);
  }
  std::memcpy(rest.data(), &word, rest.size());
}

std::uint32_t number_of_test_sdu(std::span<const Byte> sdu) {
  std::uint32_t number = 0;
  for (const Byte byte : sdu.first(kNumberBytes)) number = number << 8 | byte;
  return number;
}

}  // namespace

TestPayloadSource::TestPayloadSource(std::uint64_t seed) : seed_(seed), payload_(kMaxPduBytes) {}

int TestPayloadSource::fill(int tsn, std::span<Bit> block) {
  const int block_bits = static_cast<int>(block.size());
  if (block_bits < kMinBlockBits || block_bits > kMaxBlockBits) {
    throw std::invalid_argument("the transport block size is out of range");
  }
  const int sdus = (block_bits / 8 + kMaxTestSduBytes - 1) / kMaxTestSduBytes;
  const int payload_bytes = block_bits / 8 - mac_ehs_header_bytes(sdus);
  MacEhsBuilder builder(tsn, block_bits);
  for (int n = 0; n < sdus; ++n) {
    const int first = payload_bytes * n / sdus;
    const std::span<Byte> sdu =
        std::span(payload_).subspan(first, payload_bytes * (n + 1) / sdus - first);
    write_test_sdu(seed_, next_number_++, sdu);
    builder.add({kTestChannel, sdu});
  }
  builder.write(block);
  return payload_bytes;
}

TestPayloadChecker::TestPayloadChecker(std::uint64_t seed)
    : seed_(seed), expected_(kMaxTestSduBytes) {}

void TestPayloadChecker::deliver(const MacEhsSdu& sdu) {
  if (!is_right(sdu)) {
    ++counts_.wrong_sdus;
    return;
  }
  const std::uint32_t number = number_of_test_sdu(sdu.bytes);
  // The difference is taken modulo 2^32, so the number may wrap.
  const std::int64_t advance = newest_ ? static_cast<std::int32_t>(number - *newest_) : 1;
  if (advance > 0) {
    newest_ = number;
    seen_ <<= static_cast<std::size_t>(advance);
    seen_.set(0);
    counts_.lost_sdus += advance - 1;
    ++counts_.good_sdus;
    counts_.good_bytes += std::ssize(sdu.bytes);
    return;
  }
  const auto age = static_cast<std::size_t>(-advance);
  const bool remembered = age < seen_.size();
  ++(remembered && seen_[age] ? counts_.repeated_sdus : counts_.out_of_order_sdus);
  if (remembered) seen_.set(age);
}

void TestPayloadChecker::reset() {
  newest_.reset();
  seen_.reset();
}

bool TestPayloadChecker::is_right(const MacEhsSdu& sdu) {
  if (sdu.logical_channel != kTestChannel || sdu.bytes.size() <= kNumberBytes ||
      sdu.bytes.size() > expected_.size()) {
    return false;
  }
  const std::span<Byte> expected = std::span(expected_).first(sdu.bytes.size());
  write_test_sdu(seed_, number_of_test_sdu(sdu.bytes), expected);
  return std::equal(expected.begin(), expected.end(), sdu.bytes.begin());
}

}  // namespace utralab
