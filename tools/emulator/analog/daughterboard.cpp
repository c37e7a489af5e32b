// The addresses and fields are those of UHD 4.3's magnesium_*.cpp, rhodium_*.cpp and ic_reg_maps/.
#include "tools/emulator/analog/daughterboard.h"

#include <algorithm>

#include "common/base/units.h"
#include "tools/emulator/wire/chdr.h"

namespace utralab::emulator {
namespace {

constexpr std::uint32_t board_register(int number) {
  return Daughterboard::kFirstAddress + 8 * number;
}

constexpr std::uint32_t kSpiControl = board_register(169);
constexpr std::uint32_t kSpiData = board_register(170);
constexpr std::uint32_t kSpiAnswer = board_register(17);
constexpr std::array<std::uint32_t, 2> kGpioOutputs{board_register(192), board_register(448)};

/// With feedback from after its output divider, as UHD sets it. 0 while its output is off.
double adf4351_hz(const std::array<std::uint32_t, 8>& registers, double reference_hz) {
  if (bit_field(registers[4], 5, 1) == 0) return 0;
  const double comparison_hz = reference_hz * (1 + bit_field(registers[2], 25, 1)) /
                               (1 + bit_field(registers[2], 24, 1)) /
                               std::max(bit_field(registers[2], 14, 10), 1U);
  const double modulus = std::max(bit_field(registers[1], 3, 12), 1U);
  return comparison_hz *
         (bit_field(registers[0], 15, 16) + bit_field(registers[0], 3, 12) / modulus);
}

double lmx2592_hz(const std::array<std::uint16_t, 128>& registers) {
  constexpr double kReferenceHz = 122.88e6;
  const auto field = [&](int address, int first, int width) {
    return bit_field(registers[address], first, width);
  };
  const double comparison_hz = kReferenceHz * (1 + field(9, 11, 1)) * field(10, 7, 5) /
                               std::max(field(12, 0, 12) * field(11, 4, 8), 1U);
  const double numerator = field(44, 0, 16) << 16 | field(45, 0, 16);
  const double denominator = std::max(field(40, 0, 16) << 16 | field(41, 0, 16), 1U);
  const double vco_hz =
      comparison_hz * (2 << field(37, 12, 1)) * (field(38, 1, 12) + numerator / denominator);
  // Each later stage has one bit for each of the factors 2, 4, 6 and 8, and none if it is unused.
  const auto stage = [](std::uint32_t bits) { return std::max(2 * std::bit_width(bits), 1U); };
  const std::uint32_t divider =
      (2 + field(35, 2, 1)) * stage(field(35, 9, 4)) * stage(field(36, 0, 4));
  return field(35, 1, 1) != 0 ? vco_hz / divider : vco_hz;
}

}  // namespace

void Daughterboard::write(std::uint32_t address, std::uint32_t value, double now_s) {
  if (address == kSpiControl) spi_control_ = value;
  if (address == kSpiData) {
    const int bits = std::clamp(static_cast<int>(bit_field(spi_control_, 24, 6)), 1, 32);
    spi_answer_ = transfer(bit_field(spi_control_, 0, 24), value >> (32 - bits), now_s);
  }
  for (int port = 0; port < 2; ++port) {
    if (address == kGpioOutputs[port]) gpio_[port] = value;
  }
}

std::uint32_t Daughterboard::read(std::uint32_t address) const {
  return address == kSpiAnswer ? spi_answer_ : 0;
}

void Daughterboard::note_tuning(Side side, double now_s) {
  locked_[static_cast<int>(side)] = faults_.lasting(FaultKind::failed_tune, now_s) == nullptr;
}

// No figure for the LNAs' phase was found, so it is any that a receiver would notice.
Magnesium::Magnesium(InjectedFaults& faults, Random random)
    : Daughterboard(faults),
      lna_phases_rad_{kPi * random.uniform(0.5, 1.5), kPi * random.uniform(0.5, 1.5)} {}

void Magnesium::tune_transceiver(Side side, double hz, double now_s) {
  sides_[static_cast<int>(side)].transceiver_hz = hz;
  note_tuning(side, now_s);
}

std::uint32_t Magnesium::transfer(std::uint32_t chip, std::uint32_t bits, double /*now_s*/) {
  constexpr std::uint32_t kCpld = 1;
  constexpr std::uint32_t kTxSynthesiser = 2;
  if (chip != kCpld) {
    const Side side = chip == kTxSynthesiser ? Side::tx : Side::rx;
    return sides_[static_cast<int>(side)].low_band_synthesiser[bit_field(bits, 0, 3)] = bits;
  }
  std::uint16_t& cell = cpld_[bit_field(bits, 16, 7)];
  if (bit_field(bits, 23, 1) == 0) cell = static_cast<std::uint16_t>(bits);
  return cell;
}

// The gains of the amplifiers are those for which UHD's tables give an even scale.
FrontEnd Magnesium::front_end(Side side, int port, double clock_hz) const {
  const Direction& own = sides_[static_cast<int>(side)];
  const double mixer_hz = adf4351_hz(own.low_band_synthesiser, clock_hz);
  FrontEnd result{own.transceiver_hz - mixer_hz, own.transceiver_gain_db[port]};
  if (side == Side::rx) {
    constexpr double kLnaDb = 20;
    result.gain_db += 30 - 0.5 * bit_field(gpio(port), 0, 6);
    if (bit_field(cpld_[0x55 + 0x10 * port], 6, 2) != 0) {
      result.gain_db += kLnaDb;
      result.phase_rad = lna_phases_rad_[port];
    }
  } else {
    constexpr double kMostTransceiverDb = 41.95;
    const double amplifier_db = mixer_hz > 0 ? 15 : 10;
    result.gain_db += 50 - kMostTransceiverDb - 0.5 * bit_field(gpio(port), 6, 6);
    if (bit_field(cpld_[0x53 + 0x10 * port], 6, 1) == 0) result.gain_db += amplifier_db;
  }
  return result;
}

std::uint32_t Rhodium::transfer(std::uint32_t chip, std::uint32_t bits, double now_s) {
  constexpr std::uint32_t kTxSynthesiser = 1;
  constexpr std::uint32_t kRxSynthesiser = 2;
  constexpr std::uint32_t kCpld = 8;
  if (chip == kTxSynthesiser || chip == kRxSynthesiser) {
    const Side side = chip == kTxSynthesiser ? Side::tx : Side::rx;
    // Its output pin shows the lock, in place of any register.
    if (bit_field(bits, 23, 1) != 0) return is_locked(side) ? 0xFFFF : 0;
    synthesisers_[static_cast<int>(side)][bit_field(bits, 16, 7)] =
        static_cast<std::uint16_t>(bits);
    note_tuning(side, now_s);
  }
  if (chip != kCpld) return 0;
  const std::uint32_t table = bit_field(bits, 22, 2);
  if (table == 1 || table == 2) {
    gains_db_[static_cast<int>(table == 1 ? Side::rx : Side::tx)] = bit_field(bits, 16, 6);
  }
  if (table != 0) return 0;
  std::uint16_t& cell = cpld_[bit_field(bits, 17, 5)];
  if (bit_field(bits, 16, 1) == 0) cell = static_cast<std::uint16_t>(bits);
  return cell;
}

FrontEnd Rhodium::front_end(Side side, int /*port*/, double clock_hz) const {
  const double synthesiser_hz = lmx2592_hz(synthesisers_[static_cast<int>(side)]);
  const bool is_high_band = bit_field(cpld_[8], side == Side::rx ? 7 : 4, 1) != 0;
  const double mixer_hz = clock_hz * (clock_hz == 245.76e6 ? 5 : 6);
  return {is_high_band ? synthesiser_hz : mixer_hz - synthesiser_hz,
          static_cast<double>(gains_db_[static_cast<int>(side)])};
}

}  // namespace utralab::emulator
