#include "tools/simradio/device/device_tree.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <uhd/exception.hpp>
#include <uhd/types/ranges.hpp>
#include <uhd/types/sensors.hpp>
#include <uhd/usrp/mboard_eeprom.hpp>
#include <uhd/usrp/subdev_spec.hpp>

#include "common/base/units.h"
#include "tools/simradio/air/air_receiver.h"

namespace utralab {
namespace {

using uhd::fs_path;
using uhd::meta_range_t;
using uhd::usrp::subdev_spec_t;

constexpr double kLeastAutomaticClockHz = 30.72e6;

std::string side_name(Side side) { return side == Side::rx ? "rx" : "tx"; }

fs_path board_path(int board) { return fs_path("/mboards") / board; }

fs_path spec_path(int board, Side side) {
  return board_path(board) / (side_name(side) + "_subdev_spec");
}

/// One board's, in the order of its front ends.
subdev_spec_t all_subdevices(const DeviceSettings& settings, Side side) {
  subdev_spec_t all{std::string(settings.model.subdevices)};
  all.resize(side == Side::rx ? settings.rx_channels : settings.tx_channels);
  return all;
}

bool lacks_reference(const DeviceSettings& settings, int board, const std::string& source) {
  return source == "external" && !settings.cables.reference && board == settings.boards - 1;
}

void refuse_what_cannot_open(const DeviceSettings& settings) {
  const DeviceModel& model = settings.model;
  if (const auto hz = settings.master_clock_hz) {
    const bool valid = model.master_clocks_hz.empty()
                           ? *hz >= model.least_clock_hz && *hz <= model.most_clock_hz
                           : std::ranges::count(model.master_clocks_hz, *hz) > 0;
    if (!valid) {
      throw uhd::runtime_error(
          fmt::format("the {} has no master clock of {} MHz", model.name, *hz / 1e6));
    }
  }
  if (!model.runs_mpm) return;
  if (settings.time_source != "internal" && settings.time_source != settings.clock_source) {
    throw uhd::runtime_error(fmt::format("the {} cannot pair these sources", model.name));
  }
  if (lacks_reference(settings, settings.boards - 1, settings.clock_source)) {
    throw uhd::runtime_error(fmt::format("the {}'s clock did not lock", model.name));
  }
}

/// Until a program sets the master clock, it follows the sample rate, as a B200's does. A device
/// with a list of clocks keeps the one that it opened with.
class MasterClock {
 public:
  explicit MasterClock(std::shared_ptr<Node> node) : node_(std::move(node)) {
    const std::vector<double>& listed = node_->settings().model.master_clocks_hz;
    const std::optional<double> wanted = node_->settings().master_clock_hz;
    if (wanted || !listed.empty()) set_hz(wanted ? *wanted : listed.front());
  }

  double hz() const {
    const double rate_hz = node_->tuning(Side::rx).rate_hz;
    return fixed_hz_.value_or(rate_hz * std::ceil(kLeastAutomaticClockHz / rate_hz));
  }
  void set_hz(double hz) {
    if (fixed_hz_ && !node_->settings().model.master_clocks_hz.empty()) return;
    fixed_hz_ = hz;
    for (const Side side : {Side::rx, Side::tx}) set_rate(side, node_->tuning(side).rate_hz);
  }
  void set_rate(Side side, double wanted_hz, bool may_fail = false) const {
    double rate_hz = std::clamp(wanted_hz, kMinRateHz, kMaxRateHz);
    double divider = std::ceil(kLeastAutomaticClockHz / rate_hz);
    if (fixed_hz_) {
      divider = std::max(std::round(*fixed_hz_ / rate_hz), std::ceil(*fixed_hz_ / kMaxRateHz));
      rate_hz = *fixed_hz_ / divider;
    }
    if (may_fail && node_->has_fault(FaultKind::wrong_rate)) {
      rate_hz *= divider / (divider + 1);
      ++divider;
    }
    node_->retune(side, [&](ChainTuning& tuning) {
      tuning.rate_hz = rate_hz;
      tuning.ticks_per_sample = static_cast<int>(divider);
    });
  }

 private:
  std::shared_ptr<Node> node_;
  std::optional<double> fixed_hz_;
};

/// The tree owns the callbacks and may outlive the builder, so they capture by value.
class TreeBuilder {
 public:
  TreeBuilder(uhd::property_tree& tree, const std::shared_ptr<Node>& node)
      : tree_(tree), node_(node), clock_(std::make_shared<MasterClock>(node)) {}

  void add_board(int board, const std::string& serial) {
    const fs_path path = board_path(board);
    tree_.create<std::string>(path / "name").set(std::string(model().name));
    uhd::usrp::mboard_eeprom_t eeprom;
    eeprom["serial"] = board == 0 ? serial : fmt::format("{}-{}", serial, board);
    tree_.create<uhd::usrp::mboard_eeprom_t>(path / "eeprom").set(eeprom);
    add_number(
        path / "tick_rate", path / "tick_rate/range",
        {model().least_clock_hz, model().most_clock_hz}, [clock = clock_] { return clock->hz(); },
        [clock = clock_](double hz) { clock->set_hz(hz); });
    add_sources(board);

    tree_.create<uhd::time_spec_t>(path / "time/now")
        .set_publisher([node = node_, board] { return node->time_now(board); })
        .add_coerced_subscriber(
            [node = node_, board](const auto& time) { node->set_time_now(board, time); });
    tree_.create<uhd::time_spec_t>(path / "time/pps")
        .set_publisher([node = node_, board] { return node->time_of_last_pulse(board); })
        .add_coerced_subscriber(
            [node = node_, board](const auto& time) { node->set_time_at_next_pulse(board, time); });
    tree_.create<uhd::time_spec_t>(path / "time/cmd")
        .set(uhd::time_spec_t())
        .add_coerced_subscriber([node = node_](const auto& time) { node->set_command_time(time); });
  }

  void add_side(int board, Side side) {
    const fs_path path = board_path(board);
    const std::string name = side_name(side);
    const subdev_spec_t all = all_subdevices(node_->settings(), side);
    const auto channels = static_cast<int>(all.size());
    for (int channel = 0; channel < channels; ++channel) {
      const std::string& slot = all[channel].db_name;
      if (const fs_path codec = path / (name + "_codecs") / slot; !tree_.exists(codec)) {
        tree_.create<std::string>(codec / "name").set("Simulated converter");
        tree_.create<int>(codec / "gains");
      }
      add_dsp(path / (name + "_dsps") / channel, side);
      add_front_end(path / "dboards" / slot / (name + "_frontends") / all[channel].sd_name, side,
                    board * channels + channel);
    }
    tree_.create<subdev_spec_t>(spec_path(board, side))
        .set_coercer([all](const subdev_spec_t& spec) {
          const auto exists = [&](const auto& entry) {
            return std::find(all.begin(), all.end(), entry) != all.end();
          };
          if (spec.size() > all.size() || !std::all_of(spec.begin(), spec.end(), exists)) {
            throw uhd::value_error("the simulated radio's subdevices are " + all.to_string());
          }
          return spec.empty() ? all : spec;
        })
        .set(all);
  }

 private:
  const DeviceModel& model() const { return node_->settings().model; }

  void add_sources(int board) {
    const fs_path path = board_path(board);
    std::vector<std::string> sources{"internal", "external"};
    if (model().runs_mpm) sources.emplace_back("gpsdo");
    add_choice(path / "time_source", sources)
        .add_coerced_subscriber(
            [node = node_, board](const auto& source) { node->set_time_source(board, source); })
        .set(node_->settings().time_source);

    const auto locked = std::make_shared<std::atomic<bool>>();
    add_choice(path / "clock_source", sources)
        .add_coerced_subscriber([node = node_, board, locked](const std::string& source) {
          // On its own oscillator a B210 turns off the loop that this sensor watches.
          const bool loop_is_off = node->settings().model.has_ad9361 && source == "internal";
          *locked = !loop_is_off && !lacks_reference(node->settings(), board, source);
        })
        .set(node_->settings().clock_source);
    tree_.create<uhd::sensor_value_t>(path / "sensors/ref_locked").set_publisher([locked] {
      return uhd::sensor_value_t("Ref", locked->load(), "locked", "unlocked");
    });
  }

  void add_dsp(const fs_path& dsp, Side side) {
    add_ranged(
        dsp / "rate", {kMinRateHz, kMaxRateHz},
        [node = node_, side] { return node->tuning(side).rate_hz; },
        [clock = clock_, side](double hz) { clock->set_rate(side, hz, true); });
    const double sign = side == Side::rx ? -1 : 1;  // UHD's convention.
    add_ranged(
        dsp / "freq", {-kMaxRateHz / 2, kMaxRateHz / 2},
        [node = node_, side, sign] { return sign * node->tuning(side).shift_hz; },
        [node = node_, side, sign](double hz) {
          node->retune(side, [&](ChainTuning& tuning) { tuning.shift_hz = sign * hz; });
        });
  }

  void add_front_end(const fs_path& path, Side side, int index) {
    tree_.create<std::string>(path / "name").set("Simulated front end");
    tree_.create<std::string>(path / "connection").set("IQ");
    tree_.create<bool>(path / "use_lo_offset").set(false);
    add_choice(path / "antenna", side == Side::rx ? model().rx_ports : model().tx_ports);
    tree_.create<uhd::sensor_value_t>(path / "sensors/lo_locked")
        .set_publisher([node = node_, side] {
          return uhd::sensor_value_t("LO", node->tuning(side).locked, "locked", "unlocked");
        });
    add_ranged(
        path / "bandwidth", {model().least_bandwidth_hz, model().most_bandwidth_hz},
        [node = node_, side] { return node->tuning(side).bandwidth_hz; },
        [node = node_, side](double hz) {
          node->retune(side, [&](ChainTuning& tuning) { tuning.bandwidth_hz = hz; });
        });
    add_ranged(
        path / "freq", {1e6, 7.2e9},
        [node = node_, side] { return node->tuning(side).local_oscillator_hz; },
        [node = node_, side](double hz) {
          const bool fails = node->has_fault(FaultKind::failed_tune);
          node->retune(side, [&](ChainTuning& tuning) {
            tuning.local_oscillator_hz = hz;
            tuning.locked = !fails;
          });
        });

    const GainModel gain = side == Side::rx ? model().rx_gain : model().tx_gain;
    const meta_range_t gains_db(gain.least_db, gain.most_db, gain.step_db);
    tree_.create<meta_range_t>(path / "gains/PGA/range").set(gains_db);
    tree_.create<double>(path / "gains/PGA/value")
        .set_coercer([gains_db](double db) { return gains_db.clip(checked(db), true); })
        .add_coerced_subscriber([node = node_, side, index, gain](double db) {
          node->set_gain(side, index,
                         static_cast<float>(amplitude_from_db(db - gain.nominal_db())));
        })
        .set(side == Side::rx ? 0 : gain.nominal_db());
  }

  static double checked(double value) {
    if (std::isnan(value)) throw uhd::value_error("a rate, frequency or gain is not a number");
    return value;
  }

  void add_number(const fs_path& value_path, const fs_path& range_path, const meta_range_t& range,
                  const std::function<double()>& get, const std::function<void(double)>& set) {
    tree_.create<double>(value_path)
        .set_publisher(get)
        .add_coerced_subscriber([range, set](double value) { set(range.clip(checked(value))); });
    tree_.create<meta_range_t>(range_path).set(range);
  }

  void add_ranged(const fs_path& path, const meta_range_t& range,
                  const std::function<double()>& get, const std::function<void(double)>& set) {
    add_number(path / "value", path / "range", range, get, set);
  }

  uhd::property<std::string>& add_choice(const fs_path& path,
                                         const std::vector<std::string>& options) {
    tree_.create<std::vector<std::string>>(path / "options").set(options);
    return tree_.create<std::string>(path / "value")
        .set_coercer([path, options](const std::string& value) {
          if (std::ranges::count(options, value) == 0) {
            throw uhd::value_error("the simulated radio has no " + path.leaf() + " '" + value +
                                   "'");
          }
          return value;
        })
        .set(options.front());
  }

  uhd::property_tree& tree_;
  std::shared_ptr<Node> node_;
  std::shared_ptr<MasterClock> clock_;
};

}  // namespace

uhd::property_tree::sptr make_device_tree(const std::shared_ptr<Node>& node,
                                          const std::string& serial,
                                          const StreamCommandHandler& on_stream_command) {
  const DeviceSettings& settings = node->settings();
  refuse_what_cannot_open(settings);
  uhd::property_tree::sptr tree = uhd::property_tree::make();
  tree->create<std::string>("/name").set("utralab simulated radio");
  TreeBuilder builder(*tree, node);
  for (int board = 0; board < settings.boards; ++board) {
    builder.add_board(board, serial);
    builder.add_side(board, Side::rx);
    builder.add_side(board, Side::tx);
    for (int dsp = 0; dsp < settings.rx_channels; ++dsp) {
      const int channel = board * settings.rx_channels + dsp;
      tree->create<uhd::stream_cmd_t>(board_path(board) / "rx_dsps" / dsp / "stream_cmd")
          .add_coerced_subscriber([on_stream_command, channel](const uhd::stream_cmd_t& command) {
            on_stream_command(channel, command);
          });
    }
  }
  return tree;
}

std::vector<int> channel_front_ends(uhd::property_tree& tree, const DeviceSettings& settings,
                                    Side side) {
  const subdev_spec_t all = all_subdevices(settings, side);
  std::vector<int> front_ends;
  for (int board = 0; board < settings.boards; ++board) {
    for (const auto& entry : tree.access<subdev_spec_t>(spec_path(board, side)).get()) {
      const auto place = std::find(all.begin(), all.end(), entry) - all.begin();
      front_ends.push_back(static_cast<int>(board * std::ssize(all) + place));
    }
  }
  return front_ends;
}

}  // namespace utralab
