#include "common/control/settings/sim_settings.h"

#include <fmt/core.h>

#include <cmath>

#include "common/control/settings/conditions.h"
#include "common/control/settings/radio_carriers.h"
#include "common/control/settings/tap_table.h"

namespace utralab {
namespace {

/// Those that simulate the air in time, and those that have a simulated radio's flaws.
constexpr Uses kAirUses = use::kEnd | use::kDemo | use::kScanRadio | use::kEmulate | use::kLink;
constexpr Uses kFlawedUses = use::kRadios | use::kLink;

Condition model_starts_with(const char* start, const char* text) {
  return {text, [start](const Settings& settings) {
            return settings.text("channel.model").starts_with(start);
          }};
}

/// At one sample a chip the channel is chip-spaced, whatever is set.
Condition chip_spacing_is_free() {
  return {"link.samples_per_chip=2",
          [two = when::is("link.samples_per_chip", {"2"})](const Settings& settings) {
            return two.holds(settings) || settings.boolean("channel.chip_spaced");
          },
          use::kLink};
}

std::vector<std::string> doubts_of_profile(const SettingsInUse& run) {
  const std::filesystem::path path = run.used.text("channel.profile");
  std::error_code absent;
  if (!is_regular_file(path, absent)) return {};  // A pipe can be read only once.
  return read_tap_table(path).doubts;
}

std::vector<std::string> doubts_of_clock_error(const SettingsInUse& run) {
  constexpr double kSearchedHz = 26e3;
  const double carrier_hz = carriers_from(run.used).downlink.hz;
  const double ppm = run.used.real("sim.ue_ppm");
  if (std::abs(ppm) * 1e-6 * carrier_hz <= kSearchedHz || (run.use & use::kCores) == 0) return {};
  return {
      fmt::format("sim.ue_ppm={} is beyond the {:.1f} ppm that the cell search covers at {:.10g} "
                  "MHz, so the link may never come up",
                  ppm, kSearchedHz / carrier_hz * 1e6, carrier_hz / 1e6)};
}

}  // namespace

Options channel_options() {
  constexpr Uses kTimed = kAirUses | use::kSystem;
  constexpr Uses kWithUplink = use::kEnd | use::kDemo | use::kEmulate | use::kLink;
  const auto with = [](const std::vector<Condition>& conditions) {
    return Scope{use::kAll, conditions};
  };
  const Condition own_taps = when::set("channel.profile");
  const Condition fades = when::either(when::is_not("channel.model", {"static"}), own_taps);
  const Condition spatial = model_starts_with("scm-", "an scm channel.model");
  const Condition array = when::several_nodeb_antennas();
  const Condition has_angles = when::either(spatial, array);
  const Condition has_positions =
      when::either(when::either(spatial, when::set("channel.bearing_deg")),
                   when::set("channel.bearing_timeline"));
  const Condition ue_array = when::is_not("ue.antennas", {"1"});
  const Scope polarised = with({when::is("channel.polarised", {"true"})});
  constexpr RealRange kWavelengths{0, 100};
  constexpr RealRange kSlantDeg{-90, 90};
  const Options options{
      {"channel.model",
       Choices{{"static",    "flat",         "ped-a",      "ped-b",       "veh-a",
                "veh-b",     "case1",        "case2",      "case3",       "case4",
                "case5",     "case6",        "scm-case1",  "scm-case2",   "scm-case3",
                "scm-case4", "scm-suburban", "scm-urban8", "scm-urban15", "scm-micro"}},
       "ped-a",
       "Propagation model. case1 to case6 are those of TS 25.101 annex B, and the scm models those "
       "of TR 25.996.",
       with({when::unset("channel.profile")})},
      {"channel.profile",
       TextType{},
       std::nullopt,
       "A TOML or CSV file with delay_ns and power_db. Its Rayleigh taps replace the model's.",
       {},
       doubts_of_profile},
      {"channel.speed_kmh",
       RealRange{0, 500},
       std::nullopt,
       "Speed of the UE. Unset, it is 3, or the speed that belongs to a TS 25.101 case.",
       {kTimed, {fades, when::unset("channel.speed_timeline")}}},
      {"channel.geometry_db",
       RealRange{-30, 60},
       "15",
       "Îor/Ioc at each UE antenna, with Îor the mean for a unit-gain channel.",
       {kTimed, {when::unset("channel.geometry_timeline")}}},
      {"channel.bearing_deg", RealRange{-180, 180}, std::nullopt,
       "Direction of the UE from the Node B's broadside. Unset, an scm model chooses it, and the "
       "others take 0.",
       with({fades, has_angles, when::unset("channel.bearing_timeline")})},
      {"channel.speed_timeline",
       TextType{},
       std::nullopt,
       "The speed as SECONDS:VALUE pairs joined by straight lines, such as '0:3 10:120'.",
       {kAirUses, {fades}}},
      {"channel.geometry_timeline",
       TextType{},
       std::nullopt,
       "The geometry, in the same form.",
       {kAirUses}},
      {"channel.bearing_timeline", TextType{}, std::nullopt, "The bearing, in the same form.",
       with({fades, has_angles})},
      {"channel.correlation", Choices{{"none", "micro", "macro", "subarray"}}, "none",
       "Correlation between the Node B's antennas, for models other than scm.",
       with({fades, when::only_in(~use::kSystem, array)})},
      {"channel.calibrated",
       BooleanType{},
       "false",
       "Aligns the Node B's transmit chains. Otherwise each adds a fixed random phase.",
       {kTimed}},
      {"channel.chip_spaced", BooleanType{}, "false",
       "Splits each path's power between the two nearest whole chips, as TR 25.869 does.",
       with({when::either(when::is_not("channel.model", {"static", "flat", "scm-case4"}), own_taps),
             chip_spacing_is_free()})},
      {"channel.bs_spacing", kWavelengths, "0.5",
       "Between the Node B's antennas, in downlink wavelengths, for the scm models.",
       with({fades, array, has_positions, when::unset("channel.bs_positions")})},
      {"channel.ue_spacing", kWavelengths, "0.5", "The same for the UE.",
       with({spatial, ue_array, when::unset("channel.ue_positions")})},
      {"channel.bs_positions", TextType{}, std::nullopt,
       "An uneven array in place of the spacing, in wavelengths, such as '0 0.5 10 10.5'.",
       with({fades, array, has_positions})},
      {"channel.ue_positions", TextType{}, std::nullopt, "The same for the UE.",
       with({spatial, ue_array})},
      {"channel.bs_pattern", Choices{{"3-sector", "6-sector", "omni"}}, std::nullopt,
       "Pattern of a Node B antenna. Unset, it is omni for the scm-case models and 3-sector for "
       "the other scm models.",
       with({spatial})},
      {"channel.bs_spread_deg", IntegerChoices{{2, 5}}, "5",
       "Angle spread of a path at the Node B, for the scm-case models: 2 at a bearing of 50, or 5 "
       "at 20.",
       with({model_starts_with("scm-case", "an scm-case channel.model")})},
      {"channel.ue_spectrum", Choices{{"laplacian", "uniform"}}, "laplacian",
       "Angular spectrum of a path at the UE, for scm-case1 to scm-case3.",
       with({when::is("channel.model", {"scm-case1", "scm-case2", "scm-case3"}),
             when::is("channel.los", {"false"})})},
      {"channel.distance_m", RealRange{20, 10'000}, std::nullopt,
       "From the Node B to the UE, for line of sight and far scatterers. Unset, the seed places "
       "the UE in the cell.",
       with({when::is("channel.model", {"scm-urban8", "scm-urban15", "scm-micro"}),
             when::either(when::is("channel.los", {"true"}),
                          when::is("channel.far_scatterers", {"true"}))})},
      {"channel.los", BooleanType{}, "false",
       "Line of sight: always in scm-case1, and by chance within 300 m in scm-micro."},
      {"channel.far_scatterers", BooleanType{}, "false",
       "Moves two paths of scm-urban8 or scm-urban15 to a distant cluster."},
      {"channel.urban_canyon", BooleanType{}, "false",
       "Sends the paths of scm-urban8, scm-urban15 or scm-micro along a street, in nine drops of "
       "ten."},
      {"channel.polarised", BooleanType{}, "false",
       "Makes both arrays of crossed pairs, in scm-suburban, scm-urban8, scm-urban15 or "
       "scm-micro."},
      {"channel.bs_slant_deg", kSlantDeg, "45",
       "Tilt from the vertical of the first antenna in each of the Node B's crossed pairs.",
       polarised},
      {"channel.ue_slant_deg", kSlantDeg, "0", "The same for the UE.", polarised},
      {"channel.uplink", BooleanType{}, "true", "false cuts the uplink.", {kWithUplink}},
      {"channel.uplink_snr_db",
       RealRange{-40, 60},
       "10",
       "Chip SNR at each Node B antenna when the UE sends at its maximum power.",
       {kWithUplink, {when::real_uplink(), when::is("channel.uplink", {"true"})}}},
  };
  return within({kTimed | use::kChannel}, options);
}

Options sim_options() {
  constexpr RealRange kIqGainDb{-3, 3};
  constexpr RealRange kIqPhaseDeg{-20, 20};
  constexpr RealRange kHostDelayUs{0, 10000};
  constexpr RealRange kDcDbfs{-200, -10};
  const Scope radio{use::kRadios};
  const Scope chains{use::kAll, {when::several_nodeb_antennas()}};
  const Options options{
      {"sim.clock", Choices{{"live", "lockstep"}}, "live",
       "live is the wall clock. In lockstep, time waits for the slowest node: the host makes "
       "nothing late, and the seed fixes every figure.",
       radio},
      {"sim.ue_ppm",
       RealRange{-20, 20},
       "0",
       "Error of the UE's oscillator, on its carrier and its sample clock alike. The cell search "
       "covers 26 kHz, which is 12 ppm at 2.14 GHz.",
       {kAirUses},
       doubts_of_clock_error},
      {"sim.air", TextType{}, std::nullopt,
       "Name of the simulated air; radios with the same name hear each other. Unset, the demo "
       "makes a private one and the programs use the simulated radio's default.",
       radio},
      {"sim.nodes",
       IntegerRange{1, 8},
       std::nullopt,
       "Radios that lockstep time waits for before it starts. Unset, it is 1, or in the demo "
       "1 + cell.ues.",
       {use::kRadios, {when::is("sim.clock", {"lockstep"})}}},
      {"sim.impairments", Choices{{"none", "b210"}}, "none",
       "Flaws of both radios. b210 is an estimate of that USRP's, not a measurement. Each of the "
       "next eleven settings, if set, replaces the preset's value."},
      {"sim.tx_iq_gain_db", kIqGainDb, std::nullopt, "Gain of I over Q in the transmitter."},
      {"sim.tx_iq_phase_deg", kIqPhaseDeg, std::nullopt, "Quadrature error of the transmitter."},
      {"sim.tx_dc_dbfs", kDcDbfs, std::nullopt, "Carrier leak of each transmit chain."},
      {"sim.rx_iq_gain_db", kIqGainDb, std::nullopt, "Gain of I over Q in the receiver."},
      {"sim.rx_iq_phase_deg", kIqPhaseDeg, std::nullopt, "Quadrature error of the receiver."},
      {"sim.rx_dc_dbfs", kDcDbfs, std::nullopt, "DC offset at each receive converter."},
      {"sim.phase_noise_deg", RealRange{0, 30}, std::nullopt,
       "RMS phase noise of each local oscillator."},
      {"sim.phase_noise_khz",
       RealRange{0.1, 150},
       std::nullopt,
       "Offset at which the phase noise is 3 dB down; 40 in both presets.",
       {use::kAll,
        {when::either(when::set("sim.phase_noise_deg"), when::is("sim.impairments", {"b210"}))}}},
      {"sim.converter_bits", IntegerRange{0, 16}, std::nullopt,
       "Width of the converters, which round and clip. 0 is an ideal one."},
      {"sim.chain_delay_ns", RealRange{0, 500}, std::nullopt,
       "Delay of each transmit chain behind the one before it.", chains},
      {"sim.chain_drift_deg_s", RealRange{-360, 360}, std::nullopt,
       "Phase drift of each transmit chain against the one before it, in degrees a second.",
       chains},
      {"sim.faults", TextType{}, std::nullopt,
       "Faults to inject, each as KIND@[END:]START[+DURATION] in seconds of air time, such as "
       "overflow@ue:1.0,fade@2.0+0.3. The kinds are late, underflow, overflow, stall, fade, "
       "lost-packet, lost-rx-packet, lost-ack, rx-hang, tx-hang, slow-start, failed-tune and "
       "wrong-rate.",
       radio},
      {"sim.fault_rate_hz", RealRange{0, 100}, std::nullopt,
       "Random faults in each second of air time, from 1 s on. The seed fixes them.", radio},
      {"sim.host_delay_us", kHostDelayUs, std::nullopt,
       "One way between the simulated radio and the host. Unset, it is the posed device's, or 0.",
       radio},
      {"sim.host_jitter_us", kHostDelayUs, std::nullopt,
       "Each packet takes up to this much longer. Unset, it is the posed device's, or 0.", radio},
      {"sim.restart_tick", IntegerRange{0, 255}, std::nullopt,
       "Master-clock ticks past the sample grid at which reception restarts after the first "
       "overflow; each further one adds a tick. Unset, the seed chooses for a posed device.",
       radio},
      {"sim.lna_gain_db", RealRange{-60, 100}, std::nullopt,
       "Receive gain from which an amplifier is switched in, which turns the phase. Unset, it is "
       "50 for a posed N310, and the others have none.",
       radio},
      {"sim.blocker_db", RealRange{-60, 80}, std::nullopt,
       "A carrier 10 MHz from the received one, over a signal at full power. What the analogue "
       "filter leaves of it can make the converter clip.",
       radio},
  };
  return within({kFlawedUses}, options);
}

Options emulator_options() {
  return {
      {"sim.transport",
       Choices{{"direct", "wire"}},
       "direct",
       "wire: the demo's Node B reaches its N310 or N320 through UHD's own driver and the "
       "emulator, in a private network namespace.",
       {use::kEnd | use::kDemo}},
      {"emulator.role",
       Choices{{"nodeb", "ue"}},
       std::nullopt,
       "The end whose channel, clock and faults `utralab emulate` has. Unset, it receives as a UE "
       "does near the downlink carrier, and as a Node B does near the uplink's.",
       {use::kEmulate}},
      {"emulator.uhd_version",
       Choices{{"4.4", "4.5", "4.6", "4.7", "4.8", "4.9", "4.10"}},
       std::nullopt,
       "The UHD of the emulator's clients; it knows an older one by itself. Unset, it is this "
       "build's if that is among these, and otherwise 4.10.",
       {use::kEnd | use::kDemo | use::kEmulate}},
  };
}

}  // namespace utralab
