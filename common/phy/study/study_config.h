// The options of the HS-DSCH that 3GPP TR 25.848 studied. Clause numbers are that report's.
#pragma once

namespace utralab {

/// What a retransmission holds (6.8.1.1).
enum class HarqScheme {
  off,         ///< The same bits, which the UE does not combine (6.8.2.2).
  chase,       ///< The same bits.
  partial_ir,  ///< The systematic bits, and other parity bits.
  full_ir,     ///< Other parity bits alone.
};

/// Who chooses the transport format (6.2).
enum class FormatChoice {
  ue_format,      ///< a) The UE, which reports an MCS.
  ue_quality,     ///< b) The Node B, from the channel quality that the UE reports.
  power_control,  ///< c) The Node B, from the power of the UE's DPCH.
};

struct StudyConfig {
  int fixed_mcs = 0;               ///< 1 to 7; 0 for adaptive modulation and coding.
  unsigned mcs_mask = 0b11111110;  ///< Bit n lets adaptation use MCS n.
  double code_rate = 0;            ///< In place of the fixed MCS's own; 0 for none.
  int codes = 20;                  ///< At spreading factor 32.
  int tti_slots = 5;               ///< 1, 3, 5 or 15; 0 for the variable TTI (6.1.2).

  int streams = 1;                  ///< 2 or 4 with code re-use (6.5).
  bool punctured = false;           ///< Twice each MCS's rate on one STTD stream (6.5).
  bool stream_power = false;        ///< The UE asks for each stream's power in the FBI field.
  bool ue_cancels_streams = true;   ///< Its detector subtracts each stream from those after it.
  bool fixed_stream_order = false;  ///< V-BLAST takes the streams as numbered, not best first.

  HarqScheme harq = HarqScheme::chase;
  bool separate_mapping = false;    ///< Systematic and parity bits never share a symbol (6.3).
  int harq_processes = 0;           ///< N; 0 for as many as fill the round trip.
  bool harq_tied_to_frame = false;  ///< The time tells the process, which is not signalled (6.3 b).
  int max_transmissions = 4;

  FormatChoice choice = FormatChoice::ue_quality;
  bool outer_loop = true;          ///< The Node B shifts the quality to hold `target_bler`.
  float target_bler = 0.1F;        ///< Of first transmissions.
  float tpc_weight = 0;            ///< Alpha of A.4.6; 0 leaves the reports uncorrected.
  bool prediction = false;         ///< The UE reports the quality that it expects (A.4.3).
  float measurement_error_db = 0;  ///< Standard deviation of an error on each measurement.
  double report_error_rate = 0;    ///< Share of the reports that the Node B discards.
  double ack_error_rate = 0;       ///< Share of the ACKs that it takes for NACKs.
  int report_delay_slots = 0;      ///< On top of the link's own delay.

  /// Whether the UE's TPC commands must follow the downlink.
  bool needs_power_control() const {
    return choice == FormatChoice::power_control || tpc_weight > 0;
  }
};

}  // namespace utralab
