#include "tools/linksim/offline_link.h"

#include <algorithm>

#include "common/base/error.h"
#include "common/base/random.h"
#include "common/control/settings/link_settings.h"
#include "common/feedback/cell_selection.h"
#include "tools/channel/scm/spatial_model.h"

namespace utralab {
namespace {

std::map<std::string, std::string> texts_among(const Settings& settings,
                                               std::span<const std::string_view> keys) {
  std::map<std::string, std::string> texts;
  for (const std::string_view key : keys) {
    if (const SettingValue* value = settings.find(key)) texts.emplace(key, setting_text(*value));
  }
  return texts;
}

Impairments make_impairments(const Settings& settings) {
  if (settings.is_set("sim.faults") || settings.is_set("sim.fault_rate_hz")) {
    throw InputError("sim.faults and sim.fault_rate_hz need a simulated radio; use utralab demo");
  }
  return Impairments::parse(texts_among(settings, Impairments::kKeys));
}

}  // namespace

ChannelSettings make_channel_settings(const Settings& settings) {
  return ChannelSettings::parse(texts_among(settings, ChannelSettings::kKeys));
}

void check_link_settings(const Settings& settings) {
  const LinkConfig config = make_link_config(settings, Venue::simulator);
  ChannelSettings channel = make_channel_settings(settings);
  make_impairments(settings);
  check_model_options(channel);
  if (find_spatial_model(channel.model) != nullptr || tap_model_fades(channel)) {
    const int cells = cell_count(config.cell_selection);
    channel.spatial.nodeb_array(std::max(cells * config.cell.antennas, config.cell.rx_antennas));
    channel.spatial.ue_array(config.ue.antennas);
  }
  if (!config.offline.true_channel) return;
  channel.chip_spaced |= config.offline.chip_rate;
  LinkGenie::check_taps(make_fading_model(channel, {})->delays_s());
}

OfflineLink::End::End(Core& its_core, Propagation& its_incoming, Propagation& its_outgoing)
    : core(its_core),
      incoming{&its_incoming},
      outgoing{&its_outgoing},
      received(core.rx_antennas(), kBlockSamples),
      transmitted(core.tx_antennas(), kBlockSamples) {}

OfflineLink::OfflineLink(const LinkConfig& config, const ChannelSettings& channel,
                         const Impairments& impairments)
    : lead_samples_(config.tx_lead_samples),
      ideal_uplink_(config.offline.ideal_uplink),
      nodeb_(config, CodingMode::in_line),
      chip_rate_channel_(config.offline.chip_rate ? std::make_unique<ChipRateChannel>(
                                                        channel, config.cell.antennas,
                                                        config.ue.antennas, config.downlink_hz)
                                                  : nullptr),
      downlink_(channel, Direction::downlink, nodeb_.tx_antennas(), config.ue.antennas,
                config.downlink_hz, {}, impairments),
      genie_(config, nodeb_, chip_rate_channel_.get(), downlink_.link()),
      ue_(config, CodingMode::in_line, &genie_),
      uplink_(channel, Direction::uplink, ue_.tx_antennas(), nodeb_.rx_antennas(), config.uplink_hz,
              {}, impairments),
      nodeb_end_(nodeb_, uplink_, downlink_),
      ue_end_(ue_, downlink_, uplink_) {}

OfflineLink::OfflineLink(const Settings& settings)
    : OfflineLink(make_link_config(settings, Venue::simulator), make_channel_settings(settings),
                  make_impairments(settings)) {}

OfflineLink::OtherUe::OtherUe(const LinkConfig& config, const ChannelSettings& channel,
                              const Core& nodeb)
    : core(config, CodingMode::in_line),
      downlink(channel, Direction::downlink, nodeb.tx_antennas(), core.rx_antennas(),
               config.downlink_hz),
      uplink(channel, Direction::uplink, core.tx_antennas(), nodeb.rx_antennas(),
             config.uplink_hz) {}

void OfflineLink::add_ue(const LinkConfig& config, ChannelSettings channel) {
  const int index = 1 + static_cast<int>(other_ues_.size());
  channel.seed = Random(channel.seed, "other UE", index).next();
  OtherUe& added = other_ues_.emplace_back(config_of_ue(config, index), channel, nodeb_);
  nodeb_end_.incoming.push_back(&added.uplink);
  nodeb_end_.outgoing.push_back(&added.downlink);
}

void OfflineLink::run(SampleTime samples) {
  const SampleTime end = ue_end_.received_end + samples;
  while (ue_end_.received_end < end) {
    if (ideal_uplink_) {
      step_with_ideal_uplink();
    } else {
      step(nodeb_end_);
      step(ue_end_);
      for (OtherUe& other : other_ues_) step(other.end);
    }
  }
  observe();
}

void OfflineLink::observe() {
  nodeb_end_.meter.observe(nodeb_.status());
  ue_end_.meter.observe(ue_.status());
}

void OfflineLink::step_with_ideal_uplink() {
  const Signals sent =
      nodeb_end_.transmitted.view().slice(0, chip_rate_channel_ ? kBlockChips : kBlockSamples);
  nodeb_.transmit(sent);
  if (nodeb_end_.tap) nodeb_end_.tap(nodeb_end_.transmitted_end, sent);
  nodeb_end_.transmitted_end += kBlockSamples;
  if (chip_rate_channel_) {
    const Signals received = ue_end_.received.view().slice(0, kBlockChips);
    chip_rate_channel_->apply(sent, received);
    ue_.receive(received);
    ue_end_.received_end += kBlockSamples;
  } else {
    downlink_.push(sent);
    while (downlink_.available() > 0) {
      const Signals received =
          ue_end_.received.view().slice(0, std::min(downlink_.available(), kBlockSamples));
      downlink_.pull(received);
      ue_.receive(received);
      ue_end_.received_end += received.size;
    }
  }
  while (const auto bit = ue_.next_uplink_symbol()) {
    nodeb_.receive_symbol(Symbol::containing(genie_.nodeb_chip(bit->first.first_chip())),
                          bit->second);
  }
  if (!nodeb_end_.meter.has_been_up() || !ue_end_.meter.has_been_up()) observe();
}

void OfflineLink::step(End& end) const {
  if (const SampleTime due = end.transmitted_end - lead_samples_ - end.received_end; due > 0) {
    const auto is_short = [&](const Propagation* air) { return air->available() < due; };
    if (std::ranges::any_of(end.incoming, is_short)) return;
    const Signals samples = end.received.view().slice(0, static_cast<int>(due));
    end.incoming.front()->pull(samples);
    for (Propagation* air : std::span(end.incoming).subspan(1)) air->add_to(samples);
    end.core.trace().mark(TraceStage::receive_started, end.received_end + due);
    end.core.receive(samples);
    end.received_end += due;
  }
  const Signals sent = end.outgoing.front()->room(kBlockSamples);
  end.core.transmit(sent);
  end.core.trace().mark(TraceStage::transmit_finished, end.transmitted_end);
  if (end.tap) end.tap(end.transmitted_end, sent);
  for (Propagation* air : std::span(end.outgoing).subspan(1)) air->push(sent);
  end.outgoing.front()->commit(sent);
  end.transmitted_end += kBlockSamples;
  end.meter.observe(end.core.status());
}

}  // namespace utralab
