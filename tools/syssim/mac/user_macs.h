// The Node B's own MACs, one for each user, behind the few calls that a drop needs.
#pragma once

#include <array>
#include <memory>
#include <optional>
#include <vector>

#include "common/base/units.h"
#include "common/phy/physical/antenna_ports.h"
#include "tools/syssim/mac/error_curves.h"
#include "tools/syssim/system_config.h"

namespace utralab {

/// What a format carries in a TTI, and the chip SINR that it needs, as in CellMeasurement.
struct RateStep {
  int bits = 0;
  BlockModel block;
  float symbol_gain = 0;  ///< As in DataBurst.

  float least_sinr_db() const { return block.threshold_db - db_from_power(symbol_gain); }
};

struct MacTraits {
  int spreading_factor = 0;
  int codes = 0;
  int processes = 0;
  int max_transmissions = 0;
  int round_trip_ttis = 0;             ///< From a transmission to the first TTI that can repeat it.
  std::optional<int> lifetime_ttis{};  ///< After which the MAC gives a block up.
  HarqScheme combining = HarqScheme::chase;
  bool sends_below_all_steps = false;  ///< Otherwise such a UE is out of range.
  std::vector<RateStep> steps{};       ///< With all the codes and power, and one block.
};

/// What the scheduler gives one user.
struct MacTurn {
  int user = 0;
  Tti tti = 0;
  float sinr_db = 0;                   ///< The UE's report, as in CellMeasurement,
  const WeightMatrix* gain = nullptr;  ///< and with dual-stream the matrix behind it,
  float gain_error_db = 0;             ///< which the UE took to be so much stronger.
  int codes = 0;
  float power_share = 1;  ///< Of the HS-PDSCH's.
  int queued_bits = 0;
};

struct SentBlock {
  int process = 0;
  bool is_new = false;
  int bits = 0;
  int bits_per_symbol = 0;
  BlockModel model;
};

struct MacTransmission {
  std::array<SentBlock, 2> blocks{};
  int block_count = 1;
  int codes = 0;
  float power_share = 1;  ///< Of the HS-PDSCH's.
  int precoder = 0;
};

/// A MAC keeps only the latest report, so it gets one only when its user is chosen.
class UserMacs {
 public:
  virtual ~UserMacs() = default;

  const MacTraits& traits() const { return traits_; }

  /// Empty if the MAC has nothing that it could send.
  virtual std::optional<MacTransmission> transmit(const MacTurn& turn) = 0;
  virtual void take_answer(int user, Tti sent, std::array<bool, 2> acknowledged) = 0;

 protected:
  MacTraits traits_;
};

/// `config` must outlive the result.
std::unique_ptr<UserMacs> make_study_macs(const SystemConfig& config, int users);
std::unique_ptr<UserMacs> make_standard_macs(const SystemConfig& config, int users);

}  // namespace utralab
