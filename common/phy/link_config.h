// What both ends know about the link before it starts. It stands in for RRC signalling.
#pragma once

#include <cstdint>
#include <string>

#include "common/base/air_time.h"
#include "common/phy/study/study_config.h"

namespace utralab {

/// Shares of the cell's power Ior. OCNS takes what these leave.
struct PowerPlan {
  float cpich = 0.1F;      ///< All antennas together.
  float pccpch = 0.0631F;  ///< The SCH has the same, split evenly, while the P-CCPCH is off.
  float dpch = 0.0631F;
  float hsscch = 0.1F;
  float hspdsch = 0.631F;  ///< All codes together.
};

inline constexpr int kMaxUes = 4;

enum class SchedulerKind { round_robin, max_ci, proportional_fair };

struct CellConfig {
  int antennas = 4;
  int rx_antennas = 2;
  int scrambling_code = 0;  ///< Primary code, 0 to 511.
  float pilot_gain = 1;     ///< g of the four-antenna CPICH.
  int pilot_code = 2;       ///< Its second SF256 code.
  PowerPlan power;
  int ues = 1;
  int ues_per_tti = 1;  ///< With 2, they share the HS-DSCH by code as well as by time.
  SchedulerKind scheduler = SchedulerKind::proportional_fair;
  bool pair_phasing = true;  ///< Turns antennas 2 and 4 while both pairs seem to cancel.
  bool ocns = true;
};

/// Fast cell selection (TR 25.848 6.4). With two cells, each has CellConfig::antennas of its own.
enum class CellSelection {
  off,    ///< One cell.
  fixed,  ///< Two cells, of which the first always serves.
  fast,   ///< Two cells, of which the UE names the better.
};

struct DiversityConfig {
  std::string scheme = "mode1-4";
  int delay_slots = 2;
  double feedback_error_rate = 0;   ///< Extra errors that the Node B puts on the FBI bits.
  int subarray_format = 3;          ///< 1, 2 or 3 (TR 25.869 5.4.2).
  int eigenbeams = 2;               ///< 2 or 4.
  int eigen_slow_bits = 3;          ///< 1 or 3 in each frame.
  double eigen_forgetting = 0.999;  ///< What the long-term covariance keeps over a frame.

  int flip_frames = 0;  ///< Between the step test's flips of one antenna; 0 for none.
};

/// TS 25.212's HS-DSCH, or the one that TR 25.848 studied before it.
enum class HsdschVariant { standard, study };

enum class MimoMode { off, dual_stream, code_reuse, punctured };

struct HsdschConfig {
  HsdschVariant variant = HsdschVariant::standard;
  MimoMode mimo = MimoMode::off;
  std::string fixed_format;  ///< An H-Set's name; empty for adaptive modulation and coding.
  float target_bler = 0.1F;  ///< Of first transmissions.
};

enum class HsdpcchFormat { rel7, proposal };

/// TS 25.214 6A.1.
struct HsdpcchConfig {
  HsdpcchFormat format = HsdpcchFormat::rel7;
  int feedback_cycle_subframes = 1;
  int ack_repetitions = 1;
  int cqi_repetitions = 1;
  bool preamble = false;    ///< PRE and POST words.
  int type_a_reports = 1;   ///< N: with MIMO, this many of each M reports may ask for two blocks.
  int pattern_reports = 1;  ///< M.
};

/// What the HS-DSCH carries.
enum class Traffic { test, ip };

enum class Service { hsdsch, dch };

/// The 12.2 kbit/s channel of Service::dch. PowerPlan::dpch is its first, or its fixed, power.
struct DchConfig {
  int slot_format = 11;
  bool power_control = true;
  float target_bler = 0.01F;
  double tpc_error_rate = 0;  ///< Extra errors that the Node B puts on the TPC commands.
};

/// ml and vblast are detectors of several streams, behind the mmse equaliser.
enum class ReceiverKind { rake, mmse, mpic, ml, vblast };

/// How the UE learns which weights the Node B applied.
enum class Verification { real, off, ideal };

struct UeConfig {
  int antennas = 1;
  int category = 14;
  ReceiverKind receiver = ReceiverKind::mmse;
  Verification verification = Verification::real;
  bool prediction = false;  ///< Chooses the weights for the channel as it will be when they apply.
  int mpic_stages = 4;
  std::uint16_t h_rnti = 0x1001;
  int index = 0;             ///< Among the cell's UEs.
  bool cancellation = true;  ///< Subtracts the channels that are not on its beam.
  int helper_threads = 0;    ///< They share its equaliser's work, and change no result.
};

struct UplinkConfig {
  std::uint32_t scrambling_code = 1;  ///< Long code, 24 bits.
  float target_sir_db = 10;           ///< Es/N0 of a DPCCH bit, after combining.
};

/// Simplifications that papers make. Only the link simulator can provide them.
struct OfflineConfig {
  bool ideal_uplink = false;  ///< Uplink bits cross at once and without error, not as samples.
  /// The downlink has one sample a chip, and the UE is given its code and timing. Blocks are then
  /// kBlockChips long. It needs the ideal uplink.
  bool chip_rate = false;
  bool true_channel = false;  ///< In place of the UE's estimates.
};

struct LinkConfig {
  std::uint64_t seed = 1;
  Service service = Service::hsdsch;
  Traffic traffic = Traffic::test;
  CellConfig cell;
  CellSelection cell_selection = CellSelection::off;
  DiversityConfig diversity;
  HsdschConfig hsdsch;
  HsdpcchConfig hsdpcch;
  StudyConfig study;  ///< For HsdschVariant::study.
  DchConfig dch;
  UeConfig ue;
  UplinkConfig uplink;
  OfflineConfig offline;
  double downlink_hz = 2140e6;
  double uplink_hz = 1950e6;
  int tx_lead_samples = 7680;  ///< How far each end transmits ahead of what it has received.
};

/// The first UE's configuration, with the identities and the seed of another.
LinkConfig config_of_ue(const LinkConfig& first, int index);

}  // namespace utralab
