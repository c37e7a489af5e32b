#include <gtest/gtest.h>

#include "common/base/error.h"
#include "tests/ue/cell/multipath_cell.h"

namespace utralab {
namespace {

TEST(Mpic, Restores64QamInTheTwoPathChannelOfTable3) {
  const MultipathResult rake = receive_multipath_cell({.kind = ReceiverKind::rake});
  const MultipathResult one_path =
      receive_multipath_cell({.delays_chips = {0}, .kind = ReceiverKind::rake});
  std::printf("rake: FER %.3f, SINR %.1f dB. With one path: FER %.3f, SINR %.1f dB\n",
              rake.frame_error_rate, rake.sinr_db, one_path.frame_error_rate, one_path.sinr_db);
  EXPECT_GT(rake.frame_error_rate, 0.8);

  MultipathResult last = rake;
  for (int stages = 1; stages <= 4; ++stages) {
    const MultipathResult result = receive_multipath_cell({.stages = stages});
    std::printf("%d stages: FER %.3f, SINR %.1f dB, noise %+.1f dB from the gain matrix's\n",
                stages, result.frame_error_rate, result.sinr_db, result.excess_noise_db);
    EXPECT_GT(result.sinr_db, last.sinr_db + 0.3) << stages;
    EXPECT_NEAR(result.excess_noise_db, 0, 1.5) << stages;
    last = result;
  }
  EXPECT_LT(last.frame_error_rate, one_path.frame_error_rate + 0.02);
}

TEST(Mpic, CopesWithAFormatThatIsMissingOrWrong) {
  const MultipathCell cell{.slots = 60};
  const double told_db = receive_multipath_cell(cell).sinr_db;
  for (const SharedChannelFormat& told : {SharedChannelFormat{},
                                          {32, 12, 20, Modulation::qam16},
                                          {16, 1, 15, Modulation::qam64},
                                          {32, 30, 20, Modulation::qam64}}) {
    MultipathCell misled = cell;
    misled.told = told;
    const double sinr_db = receive_multipath_cell(misled).sinr_db;
    std::printf("SINR %.1f dB, and %.1f dB when told right\n", sinr_db, told_db);
    EXPECT_LT(sinr_db, told_db);
    EXPECT_GT(sinr_db, told_db - 2);
  }
}

TEST(Mpic, DecidesOnABeamAndOnSttd) {
  const SharedChannelFormat standard{16, 1, 15, Modulation::qam16};
  for (MultipathCell cell : {
           MultipathCell{.format = standard, .ports = 2, .precoding = kSttd},
           MultipathCell{.format = {32, 12, 20, Modulation::psk8}, .ports = 2, .precoding = kSttd},
           MultipathCell{.format = standard,
           .ports = 4,
           .precoding = {{0.5F, Complex(0, 0.5F), -0.5F, 0.5F}}},
       }) {
    cell.delays_chips = {0, 1, 3, 5, 9};
    cell.doppler_hz = 5;
    cell.slots = 30;
    const MultipathResult told = receive_multipath_cell(cell);
    cell.told = SharedChannelFormat{};
    EXPECT_EQ(told.frame_error_rate, 0);
    EXPECT_GT(told.sinr_db, receive_multipath_cell(cell).sinr_db + 1);
    EXPECT_NEAR(told.excess_noise_db, 0, 1.5);
  }
}

TEST(Mpic, StaysStableAndHonestWhereItCannotConverge) {
  MultipathCell cell{.format = {16, 1, 15, Modulation::qam64},
                     .antennas = 1,
                     .delays_chips = {0, 1, 3, 5, 9},
                     .doppler_hz = 5,
                     .slots = 45};
  const MultipathResult cancelled = receive_multipath_cell(cell);
  cell.kind = ReceiverKind::rake;
  EXPECT_GT(cancelled.sinr_db, receive_multipath_cell(cell).sinr_db + 3);
  EXPECT_NEAR(cancelled.excess_noise_db, 0, 1.5);
}

TEST(Mpic, RefusesOtherNumbersOfStages) {
  EXPECT_THROW(MultipathCanceller({}, 1, 1, 0), InputError);
  EXPECT_THROW(MultipathCanceller({}, 1, 1, 5), InputError);
}

TEST(Mpic, LongCodesAreThoseOfTheCodeTree) {
  for (const int index : {0, 1, 9, 77, 255}) {
    SignalBuffer grid(1, kSymbolChips);
    GridChannel({256, index}).add(grid[0], 0, 1);
    to_long_codes(grid[0], grid[0]);
    int found = 0;
    for (int place = 0; place < kSymbolChips; ++place) {
      if (grid[0][place] == Complex{}) continue;
      ++found;
      EXPECT_EQ(grid[0][place], Complex(16));
      EXPECT_EQ(place % kShortCodes, short_code_place(index / 8));
    }
    EXPECT_EQ(found, 1);
  }
}

}  // namespace
}  // namespace utralab
