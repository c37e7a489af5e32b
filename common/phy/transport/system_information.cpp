#include "common/phy/transport/system_information.h"

#include <algorithm>
#include <cstdint>

#include "common/base/air_time.h"

namespace utralab {
namespace {

constexpr int kSfnPrimeBits = 11;
constexpr int kRepetitionFrames = 8;
constexpr int kSib7Frame = 2;

/// Unaligned PER writes a constrained integer, a choice or a list's length as its distance from the
/// least value, in the fewest bits. A sequence opens with one presence bit for each optional
/// member.
class PerWriter {
 public:
  explicit PerWriter(std::span<Bit> bits) : bits_(bits) {}

  std::span<Bit> reserve(int width) {
    used_ += width;
    return bits_.subspan(used_ - width, width);
  }
  void put(int value, int width) { write_field(reserve(width), static_cast<std::uint64_t>(value)); }
  int used() const { return used_; }

 private:
  std::span<Bit> bits_;
  int used_ = 0;
};

void write_master_information_block(PerWriter& per) {
  per.put(0, 1);                                        // No extensions
  per.put(0, 3);                                        // mib-ValueTag 1
  per.put(0, 2);                                        // plmn-Type: gsm-MAP
  for (const int digit : {0, 0, 1}) per.put(digit, 4);  // MCC
  per.put(0, 1);                                        // An MNC of two digits
  for (const int digit : {0, 1}) per.put(digit, 4);
  per.put(0, 5);               // sibSb-ReferenceList: one entry, the least allowed
  per.put(6, 5);               // sysInfoType7, which has no value tag
  per.put(0, 2);               // One segment, no offsets
  per.put(1, 4);               // sib-Pos: rep8
  per.put(kSib7Frame / 2, 2);  // Its position, in pairs of frames
}

void write_sib7(PerWriter& per) {
  per.put(0, 3);  // No optional members
  per.put(0, 1);  // fdd
  per.put(5, 6);  // ul-Interference: -105 dBm, a nominal noise floor
  per.put(0, 4);  // prach-Information-SIB5-List: one entry
  per.put(0, 3);  // Dynamic persistence level 1
}

void write_complete_sib(PerWriter& per, int sib_type, void (*write_body)(PerWriter&)) {
  per.put(7, 4);  // payload: completeSIB-List
  per.put(0, 4);  // One entry
  per.put(sib_type, 5);
  const std::span<Bit> length = per.reserve(8);
  const int start = per.used();
  write_body(per);
  write_field(length, static_cast<std::uint64_t>(per.used() - start - 1));
}

}  // namespace

void write_bch_block(int sfn, std::span<Bit, kBchBlockBits> block) {
  std::ranges::fill(block, Bit{0});  // The payload noSegment, and padding.
  PerWriter per(block);
  const int first_frame = floor_mod(sfn, kSfnPeriodFrames) / 2 * 2;
  per.put(first_frame / 2, kSfnPrimeBits);
  const int position = first_frame % kRepetitionFrames;
  if (position == 0) write_complete_sib(per, 0, write_master_information_block);
  if (position == kSib7Frame) write_complete_sib(per, 7, write_sib7);
}

int sfn_of_bch_block(std::span<const Bit, kBchBlockBits> block) {
  return 2 * static_cast<int>(read_field(block.first(kSfnPrimeBits)));
}

}  // namespace utralab
