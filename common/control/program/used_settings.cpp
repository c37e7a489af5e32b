#include "common/control/program/used_settings.h"

#include <fmt/core.h>

#include <cmath>

#include "common/base/error.h"
#include "common/base/units.h"
#include "common/phy/study/study_setup.h"

namespace utralab {
namespace {

double to_hundredths(double value) { return std::round(100 * value) / 100; }

/// With the fewest decimals that give this very share again, so that a run can be repeated exactly.
double exact_db(float share) {
  const double db = db_from_power(double{share});
  for (int decimals = 0; decimals < 9; ++decimals) {
    const double steps = std::pow(10, decimals);
    const double rounded = std::round(db * steps) / steps;
    if (static_cast<float>(power_from_db(rounded)) == share) return rounded;
  }
  return db;
}

Settings with_values_of(const LinkConfig& link, Settings settings) {
  const auto note = [&](std::string_view key, const auto& value) {
    if (!settings.is_set(key)) settings.set(key, fmt::format("{}", value));
  };
  note("cell.antennas", link.cell.antennas);
  note("cell.rx_antennas", link.cell.rx_antennas);
  note("txdiv.scheme", link.diversity.scheme);
  note("txdiv.delay_slots", link.diversity.delay_slots);
  note("dpch.ec_ior_db", exact_db(link.cell.power.dpch));
  if (link.service == Service::hsdsch) {
    note("hsscch.ec_ior_db", exact_db(link.cell.power.hsscch));
  }
  note("ue.antennas", link.ue.antennas);
  note("link.uplink", link.offline.ideal_uplink ? "ideal" : "real");
  note("link.samples_per_chip", link.offline.chip_rate ? 1 : 2);
  if (!link.offline.ideal_uplink) {
    note("radio.tx_lead_us", to_hundredths(link.tx_lead_samples * 1e6 / kSampleRateHz));
  }
  note("radio.downlink_hz", link.downlink_hz);
  note("radio.uplink_hz", link.uplink_hz);

  const bool is_study = link.hsdsch.variant == HsdschVariant::study;
  note("hsdsch.variant", is_study ? "study" : "standard");
  if (is_study) {
    note("study.harq_processes", StudySetup(link.study, link.tx_lead_samples).processes());
  }
  if (link.hsdsch.mimo == MimoMode::code_reuse) {
    note("ue.receiver", link.ue.receiver == ReceiverKind::ml ? "ml" : "vblast");
    note("study.streams", link.study.streams);
    note("study.stream_order", link.study.fixed_stream_order ? "fixed" : "best-first");
  }
  return settings;
}

}  // namespace

Settings with_link_defaults(const Settings& settings, Venue venue) {
  try {
    return with_values_of(make_link_config(settings, venue), settings);
  } catch (const InputError&) {
    return settings;
  }
}

}  // namespace utralab
