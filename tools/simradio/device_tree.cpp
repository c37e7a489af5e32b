#include "tools/simradio/device_tree.h"

#include <algorithm>
#include <cmath>
#include <uhd/exception.hpp>
#include <uhd/types/ranges.hpp>
#include <uhd/types/sensors.hpp>
#include <uhd/usrp/mboard_eeprom.hpp>
#include <uhd/usrp/subdev_spec.hpp>

#include "common/base/units.h"
#include "tools/simradio/air_receiver.h"

namespace utralab {
namespace {

using uhd::fs_path;
using uhd::meta_range_t;
using uhd::usrp::subdev_spec_t;

constexpr const char* kBoard = "/mboards/0";
constexpr double kLeastAutomaticClockHz = 30.72e6;

std::string side_name(Side side) { return side == Side::rx ? "rx" : "tx"; }

fs_path spec_path(Side side) { return fs_path(kBoard) / (side_name(side) + "_subdev_spec"); }

/// Until a program sets the master clock, it follows the sample rate, as a B200's does.
class MasterClock {
 public:
  explicit MasterClock(std::shared_ptr<Node> node) : node_(std::move(node)) {
    if (const auto hz = node_->settings().master_clock_hz) set_hz(*hz);
  }

  double hz() const {
    const double rate_hz = node_->tuning(Side::rx).rate_hz;
    return fixed_hz_.value_or(rate_hz * std::ceil(kLeastAutomaticClockHz / rate_hz));
  }
  void set_hz(double hz) {
    fixed_hz_ = hz;
    for (const Side side : {Side::rx, Side::tx}) set_rate(side, node_->tuning(side).rate_hz);
  }
  void set_rate(Side side, double wanted_hz) const {
    double rate_hz = std::clamp(wanted_hz, kMinRateHz, kMaxRateHz);
    if (fixed_hz_) {
      rate_hz = *fixed_hz_ /
                std::max(std::round(*fixed_hz_ / rate_hz), std::ceil(*fixed_hz_ / kMaxRateHz));
    }
    node_->retune(side, [&](ChainTuning& tuning) { tuning.rate_hz = rate_hz; });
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

  void add_board(const std::string& serial) {
    const fs_path board = kBoard;
    tree_.create<std::string>("/name").set("utralab simulated radio");
    tree_.create<std::string>(board / "name").set("utrasim");
    uhd::usrp::mboard_eeprom_t eeprom;
    eeprom["serial"] = serial;
    tree_.create<uhd::usrp::mboard_eeprom_t>(board / "eeprom").set(eeprom);
    add_number(
        board / "tick_rate", board / "tick_rate/range", {1e6, 500e6},
        [clock = clock_] { return clock->hz(); },
        [clock = clock_](double hz) { clock->set_hz(hz); });
    add_choice(board / "clock_source", {"internal", "external"});
    add_choice(board / "time_source", {"internal", "external"});
    add_lock_sensor(board / "sensors/ref_locked", "Ref");

    tree_.create<uhd::time_spec_t>(board / "time/now")
        .set_publisher([node = node_] { return node->time_now(); })
        .add_coerced_subscriber([node = node_](const auto& time) { node->set_time_now(time); });
    tree_.create<uhd::time_spec_t>(board / "time/pps")
        .set_publisher([node = node_] { return node->time_of_last_pulse(); })
        .add_coerced_subscriber(
            [node = node_](const auto& time) { node->set_time_at_next_pulse(time); });
    tree_.create<uhd::time_spec_t>(board / "time/cmd")
        .set(uhd::time_spec_t())
        .add_coerced_subscriber([node = node_](const auto& time) { node->set_command_time(time); });
  }

  void add_side(Side side, int channels) {
    const fs_path board = kBoard;
    const std::string name = side_name(side);
    tree_.create<std::string>(board / (name + "_codecs/A/name")).set("Simulated converter");
    tree_.create<int>(board / (name + "_codecs/A/gains"));
    subdev_spec_t all;
    for (int channel = 0; channel < channels; ++channel) {
      all.emplace_back("A", std::to_string(channel));
      add_dsp(board / (name + "_dsps") / channel, side);
      add_front_end(board / "dboards/A" / (name + "_frontends") / channel, side, channel);
    }
    tree_.create<subdev_spec_t>(spec_path(side))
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
  void add_dsp(const fs_path& dsp, Side side) {
    add_ranged(
        dsp / "rate", {kMinRateHz, kMaxRateHz},
        [node = node_, side] { return node->tuning(side).rate_hz; },
        [clock = clock_, side](double hz) { clock->set_rate(side, hz); });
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
    add_choice(path / "antenna", side == Side::rx ? std::vector<std::string>{"RX2", "TX/RX"}
                                                  : std::vector<std::string>{"TX/RX"});
    add_lock_sensor(path / "sensors/lo_locked", "LO");
    tree_.create<meta_range_t>(path / "bandwidth/range").set({kMinRateHz, kMaxRateHz});
    tree_.create<double>(path / "bandwidth/value").set(kMaxRateHz);
    add_ranged(
        path / "freq", {1e6, 7.2e9},
        [node = node_, side] { return node->tuning(side).local_oscillator_hz; },
        [node = node_, side](double hz) {
          node->retune(side, [&](ChainTuning& tuning) { tuning.local_oscillator_hz = hz; });
        });

    const meta_range_t gains_db(-60, 60, 0.125);
    tree_.create<meta_range_t>(path / "gains/PGA/range").set(gains_db);
    tree_.create<double>(path / "gains/PGA/value")
        .set_coercer([gains_db](double db) { return gains_db.clip(checked(db), true); })
        .add_coerced_subscriber([node = node_, side, index](double db) {
          node->set_gain(side, index, static_cast<float>(amplitude_from_db(db)));
        })
        .set(0);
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

  void add_choice(const fs_path& path, const std::vector<std::string>& options) {
    tree_.create<std::vector<std::string>>(path / "options").set(options);
    tree_.create<std::string>(path / "value")
        .set_coercer([path, options](const std::string& value) {
          if (std::ranges::count(options, value) == 0) {
            throw uhd::value_error("the simulated radio has no " + path.leaf() + " '" + value +
                                   "'");
          }
          return value;
        })
        .set(options.front());
  }

  void add_lock_sensor(const fs_path& path, const std::string& name) {
    tree_.create<uhd::sensor_value_t>(path).set({name, true, "locked", "unlocked"});
  }

  uhd::property_tree& tree_;
  std::shared_ptr<Node> node_;
  std::shared_ptr<MasterClock> clock_;
};

}  // namespace

uhd::property_tree::sptr make_device_tree(const std::shared_ptr<Node>& node,
                                          const std::string& serial,
                                          const StreamCommandHandler& on_stream_command) {
  uhd::property_tree::sptr tree = uhd::property_tree::make();
  TreeBuilder builder(*tree, node);
  builder.add_board(serial);
  builder.add_side(Side::rx, node->settings().rx_channels);
  builder.add_side(Side::tx, node->settings().tx_channels);
  for (int channel = 0; channel < node->settings().rx_channels; ++channel) {
    tree->create<uhd::stream_cmd_t>(fs_path(kBoard) / "rx_dsps" / channel / "stream_cmd")
        .add_coerced_subscriber([on_stream_command, channel](const uhd::stream_cmd_t& command) {
          on_stream_command(channel, command);
        });
  }
  return tree;
}

std::vector<int> channel_front_ends(uhd::property_tree& tree, Side side) {
  std::vector<int> front_ends;
  for (const auto& entry : tree.access<subdev_spec_t>(spec_path(side)).get()) {
    front_ends.push_back(std::stoi(entry.sd_name));
  }
  return front_ends;
}

}  // namespace utralab
