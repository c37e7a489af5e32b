// The daughterboards, as far as their registers set a carrier and a gain. UHD's host code programs
// their chips one register at a time, so this works both out from what was written.
#pragma once

#include <array>
#include <cstdint>

#include "common/base/random.h"
#include "tools/emulator/injected_faults.h"
#include "tools/simradio/node.h"

namespace utralab::emulator {

/// One direction of one channel.
struct FrontEnd {
  double oscillator_hz;
  double gain_db;  ///< On UHD's scale.
  double phase_rad = 0;
};

class Daughterboard {
 public:
  /// Where its registers start among the radio's.
  static constexpr std::uint32_t kFirstAddress = 0x80000;

  explicit Daughterboard(InjectedFaults& faults) : faults_(faults) {}
  virtual ~Daughterboard() = default;

  void write(std::uint32_t address, std::uint32_t value, double now_s);
  std::uint32_t read(std::uint32_t address) const;

  virtual FrontEnd front_end(Side side, int port, double clock_hz) const = 0;
  bool is_locked(Side side) const { return locked_[static_cast<int>(side)]; }

 protected:
  /// One transfer of the SPI core. Returns what the chip answers.
  virtual std::uint32_t transfer(std::uint32_t chip, std::uint32_t bits, double now_s) = 0;
  void note_tuning(Side side, double now_s);
  std::uint32_t gpio(int port) const { return gpio_[port]; }

 private:
  InjectedFaults& faults_;
  std::uint32_t spi_control_ = 0;
  std::uint32_t spi_answer_ = 0;
  std::array<std::uint32_t, 2> gpio_{};
  std::array<bool, 2> locked_{true, true};
};

/// The N310's: an AD9371 for two channels, which the device's own processor sets, with attenuators,
/// amplifiers and a mixer for the carriers below 300 MHz, which the host sets.
class Magnesium final : public Daughterboard {
 public:
  Magnesium(InjectedFaults& faults, Random random);

  FrontEnd front_end(Side side, int port, double clock_hz) const override;

  void tune_transceiver(Side side, double hz, double now_s);
  double transceiver_hz(Side side) const { return sides_[static_cast<int>(side)].transceiver_hz; }
  double& transceiver_gain_db(Side side, int port) {
    return sides_[static_cast<int>(side)].transceiver_gain_db[port];
  }

 private:
  struct Direction {
    double transceiver_hz = 2.5e9;
    std::array<double, 2> transceiver_gain_db{};
    std::array<std::uint32_t, 8> low_band_synthesiser{};
  };

  std::uint32_t transfer(std::uint32_t chip, std::uint32_t bits, double now_s) override;

  std::array<Direction, 2> sides_;
  std::array<std::uint16_t, 128> cpld_{};
  std::array<double, 2> lna_phases_rad_;
};

/// The N320's: one channel, with an LMX2592 synthesiser and a table of gains for each direction.
class Rhodium final : public Daughterboard {
 public:
  using Daughterboard::Daughterboard;

  FrontEnd front_end(Side side, int port, double clock_hz) const override;

 private:
  std::uint32_t transfer(std::uint32_t chip, std::uint32_t bits, double now_s) override;

  std::array<std::array<std::uint16_t, 128>, 2> synthesisers_{};
  std::array<std::uint32_t, 2> gains_db_{};
  std::array<std::uint16_t, 32> cpld_{};
};

}  // namespace utralab::emulator
