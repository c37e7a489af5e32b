#include "tools/scan/decode/ue_hypothesis.h"

#include <algorithm>

#include "common/phy/transport/hsdsch_setup.h"

namespace utralab {
namespace {

std::vector<int> usual_soft_buffer_sizes() {
  std::vector<int> sizes{kUnlimitedSoftBufferBits};
  const auto add = [&](int bits) {
    if (bits < kUnlimitedSoftBufferBits && std::ranges::find(sizes, bits) == sizes.end()) {
      sizes.push_back(bits);
    }
  };
  // A category's memory, split evenly among the HARQ processes.
  for (const int processes : {6, 8, 7, 5, 4, 3, 2, 1}) {
    for (int number = kFirstMimoCategory - 1; number >= 1; --number) {
      add(ue_category(number).total_soft_bits / processes);
      add(cqi_soft_buffer_bits(ue_category(number).cqi_table));
    }
  }
  // The sizes that TS 25.331 can give a process explicitly.
  for (int bits = 800; bits <= 16000; bits += 800) add(bits);
  for (int bits = 17600; bits <= 32000; bits += 1600) add(bits);
  for (int bits = 36000; bits <= 80000; bits += 4000) add(bits);
  for (int bits = 88000; bits <= 160000; bits += 8000) add(bits);
  return sizes;
}

}  // namespace

std::optional<HsscchMessage> UeHypothesis::message_of(const HsTransmission& transmission) const {
  const bool odd_number = (transmission.sf128_code % 2 == 1) == odd_code_has_odd_number;
  return hsscch_message_of(transmission.fields,
                           {transmission.h_rnti, qam64_configured, odd_number ? 1 : 2});
}

std::vector<UeHypothesis> all_ue_hypotheses(bool sttd_hsscch) {
  const std::vector<TransmitMode> modes =
      sttd_hsscch ? std::vector{TransmitMode::sttd, TransmitMode::closed_loop}
                  : std::vector{TransmitMode::single};
  std::vector<UeHypothesis> all;
  for (const int bits : usual_soft_buffer_sizes()) {
    for (const TransmitMode mode : modes) {
      all.push_back({mode, SizeTable::bit_aligned, false, false, bits});
      all.push_back({mode, SizeTable::octet_aligned, false, false, bits});
      all.push_back({mode, SizeTable::octet_aligned, true, false, bits});
      all.push_back({mode, SizeTable::octet_aligned, true, true, bits});
    }
  }
  return all;
}

}  // namespace utralab
