// The files that people write or that a run leaves: settings, radio profiles, campaigns, tap
// profiles, checkpoints, traces and reports.
#include <cmath>
#include <sstream>

#include "common/base/text.h"
#include "common/base/text_file.h"
#include "common/control/settings/all_options.h"
#include "common/control/settings/ip_settings.h"
#include "common/control/settings/link_settings.h"
#include "common/control/settings/radio_profile.h"
#include "common/control/settings/toml_tree.h"
#include "tests/fuzz/text_traces.h"
#include "tools/channel/fading/profile_file.h"
#include "tools/linksim/offline_link.h"
#include "tools/sweep/campaign/campaign_file.h"
#include "tools/sweep/run/campaign_identity.h"
#include "tools/sweep/run/run_text.h"
#include "tools/sweep/run/schedule.h"
#include "tools/syssim/system_config.h"

namespace utralab {
namespace {

constexpr const char* kSeedCampaign = R"(title = "T"
kind = "cqi-code"
[stop]
seconds = 1
errors = 10
[[group]]
name = "a"
columns = ["cqi_code.name", "reference"]
rows = [["20-5", 0.1], ["rel7-20-7", ""]]
axes.cqi_code.eb_n0_db = [0, 1.5]
reference = {figure = "bler", rule = "within", tolerance = 1, source = "S"}
plot = {x = "cqi_code.eb_n0_db", y = "bler", log_y = true}
[[group.check]]
title = "C"
figure = "bler"
points.cqi_code.name = "20-5"
against.cqi_code.name = ["rel7-20-7"]
rule = "at-most"
limit = 0
)";

const ScratchFolder& text_folder() {
  static const ScratchFolder folder;
  return folder;
}

/// Settings may name further files. While this lives, those are looked for in the scratch folder.
class InTextFolder {
 public:
  InTextFolder() { std::filesystem::current_path(text_folder().path()); }
  ~InTextFolder() {
    std::error_code ignored;
    std::filesystem::current_path(before_, ignored);
  }

 private:
  std::filesystem::path before_ = std::filesystem::current_path();
};

/// A slash after a digit is that of a ratio, and leads into no folder that exists.
bool names_no_folder(const TomlNode& node) {
  for (std::size_t at = 0; at < node.text.size(); ++at) {
    const bool follows_digit = at > 0 && node.text[at - 1] >= '0' && node.text[at - 1] <= '9';
    if (node.text[at] == '/' && !follows_digit) return false;
  }
  return std::ranges::all_of(node.children, names_no_folder);
}

void read_any_text(FuzzInput input) {
  const std::string_view bytes = input.rest();
  const std::optional<std::int64_t> integer = written_integer(bytes);
  require_that(!integer || written_real(bytes) == static_cast<double>(*integer),
               "a whole number is the same as a real one");
  require_that(trimmed(trimmed(bytes)) == trimmed(bytes) && in_quotes(bytes).size() < 80,
               "text is trimmed at once, and quoted briefly");
  const std::string text = decoded_text(bytes, "input");
  require_that(text.find_first_of(std::string_view("\r\0", 2)) == std::string::npos &&
                   decoded_text("text" + text + "\n", "output") == "text" + text + "\n",
               "decoded text is plain UTF-8");
}

void use_settings_in(const std::filesystem::path& path) {
  static const Settings defaults(all_options());
  Settings settings = defaults;
  settings.load(path);
  is_accepted([&] { make_link_config(settings, Venue::radio); });
  is_accepted([&] { make_link_config(settings, Venue::simulator); });
  is_accepted([&] { make_channel_settings(settings); });
  is_accepted([&] { make_tun_config(settings, Role::ue, kMaxUes - 1); });
  is_accepted([&] { make_system_config(with_system_defaults(settings)); });
}

void read_settings_file(FuzzInput input) {
  const std::filesystem::path path =
      text_folder().write("settings.toml", std::string(input.rest()));
  if (names_no_folder(read_toml_tree(path))) use_settings_in(path);
}

void read_stored_report(FuzzInput input) {
  std::string text = "{" + std::string(input.rest());
  std::erase_if(text, [](char c) { return c == '/' || c == '\\'; });  // No name leaves the folder.
  use_settings_in(text_folder().write("report.json", text));
}

void read_radio_profile(FuzzInput input) {
  const std::filesystem::path path = text_folder().write("radio.toml", std::string(input.rest()));
  require_that(load_radio_profile(path, text_folder().path()).device_args.contains("type"),
               "a radio profile has a type");
}

/// At least the number of points that the lists under `node` make.
double most_points_under(const TomlNode& node, bool in_axes) {
  double points = 1;
  for (const TomlNode& child : node.children) {
    const bool multiplies = in_axes || child.key == "axes";
    const double inner = most_points_under(child, multiplies);
    if (node.shape != TomlNode::Shape::list) {
      points *= inner;
    } else {
      points += in_axes || child.shape != TomlNode::Shape::value ? inner : 0;
    }
  }
  return points;
}

void read_campaign_file(FuzzInput input) {
  constexpr double kMostPoints = 50;  // Each may build a whole link, to check its settings.
  const std::filesystem::path path =
      text_folder().write("campaign.toml", std::string(input.rest()));
  const TomlNode root = read_toml_tree(path);
  if (!names_no_folder(root) || most_points_under(root, false) > kMostPoints) return;
  const Campaign campaign = read_campaign(path);
  require_that(
      is_accepted([&] { require_same_identity(identity_line(campaign), campaign, "own"); }),
      "a campaign knows its own");
  const std::optional<RunOrder> order = Schedule(campaign).next();
  require_that(order && order->seconds > 0, "a campaign has something to run");
}

void read_tap_profile(const std::string& name, FuzzInput input) {
  const std::vector<ProfilePath> paths =
      read_profile_file(text_folder().write(name, std::string(input.rest())));
  require_that(!paths.empty() && std::ssize(paths) <= kMaxProfilePaths &&
                   std::ranges::is_sorted(paths, {}, &ProfilePath::delay_ns),
               "a profile has its paths in order");
  for (const ProfilePath& tap : split_to_chips(paths)) {
    require_that(tap.delay_ns >= 0 && std::isfinite(tap.delay_ns + tap.power_db),
                 "taps are finite");
  }
}
void read_csv_taps(FuzzInput input) { read_tap_profile("taps.csv", input); }
void read_toml_taps(FuzzInput input) { read_tap_profile("taps.toml", input); }

const Campaign& seed_campaign() {
  static const Campaign campaign = read_campaign(text_folder().write("seed.toml", kSeedCampaign));
  return campaign;
}

/// Line by line, since a Checkpoint would first hash the whole program.
void read_checkpoint_lines(FuzzInput input) {
  const bool has_identity = input.flag();
  std::istringstream lines{std::string(input.rest())};
  std::string line;
  if (has_identity && std::getline(lines, line)) {
    Campaign resumed = seed_campaign();
    require_same_identity(line, resumed, "checkpoint");
    restore_defaults(line, resumed);
  }
  Schedule schedule(seed_campaign());
  while (std::getline(lines, line)) {
    const std::optional<RecordLine> run = parse_record_line(line);
    if (!run) continue;
    const std::optional<RecordLine> again = parse_record_line(record_line(*run));
    require_that(again && record_line(*again) == record_line(*run), "a run survives a round trip");
    schedule.take(run->record);
  }
  require_that(schedule.seconds_left() >= 0, "the time left is a number");
}

void read_traces(FuzzInput input) { measure_edited_traces(input, text_folder()); }

void fuzz_text(FuzzInput input) {
  const InTextFolder confined;
  const auto read = input.one_of({read_any_text, read_settings_file, read_radio_profile,
                                  read_campaign_file, read_csv_taps, read_toml_taps,
                                  read_checkpoint_lines, read_traces, read_stored_report});
  is_accepted([&] { read(input); });
}

std::vector<std::string> text_seeds() {
  const auto seed = [](int reader, const std::string& text) { return fuzz_bytes({reader}) + text; };
  const RunRecord run{{1, 0}, {{"bler", {3, 100}}}};
  return {
      seed(0, "\u22122.14 G"),
      seed(0, std::string("\xff\xfe"
                          "a\0\r\0\n\0\x3d\xd8\0\xde",
                          12)),
      seed(
          1,
          "\uFEFFseed = 7 # c\r\n[Cell]\nantennas = 2.0\n[hsdsch]\nmimo = \u201Cdual-stream\u201D\n"
          "[ue]\ncategory = 20\nantennas = '2'\n[hsdpcch]\ntype_a_ratio = \"\"\"1/2\"\"\"\n"),
      seed(1,
           "hsdsch = {fixed = 'mcs3'}\nstudy = {mcs_set = '12', variable_tti = True}\n"
           "ip.address = '10.0.0.1'\nip.ue_netns = 'a,b'\n"),
      seed(1,
           "[channel]\nprofile = 'taps.csv'\nspeed_timeline = '0:3 1:30'\n"
           "bs_positions = '0 0.5 1 4'\n[sim]\nimpairments = 'b210'\n"),
      seed(2,
           "name = 'R'\nargs = 'type=utrasim,a=b'\nmaster_clock_hz = 30.72M\n"
           "[fpga]\nhost_images = 'a b'\n"),
      seed(3, kSeedCampaign),
      seed(3, "kind = 'system'\n[[point]]\nchannel.speed_kmh = 3\n"),
      seed(3, "settings.cell.antennas = 1\n"),
      seed(4, "Title\nsep=;\n\"Delay (\u00B5s)\";Tap;Power_dB\n0;1;0\n0,31;2;-1,5\n;;\n"),
      seed(4, "0, 0 # c\n1090.0, -3e0\n"),
      seed(5, "delay_ns = [0, 310]\npower_db = [0, -.5]\n"),
      seed(6, fuzz_bytes({1}) + identity_line(seed_campaign()) + "\n"),
      seed(6, fuzz_bytes({0}) + record_line({run, "build"}) + "\n"),
      seed(7, fuzz_bytes({1})),
      seed(7, fuzz_bytes({0, 1, 4, 0, 20, 9, 13, 1, 0, 0, 2, 0, 30, 6, 0, 0, 0})),
      seed(8, R"("settings": {"seed": 7, "radio.downlink_hz": 2.14e9, "txdiv.prediction": true}})"),
      seed(8, R"("global": {"utralab:run": {"settings": {"channel.model": "veh-a"}}}})")};
}

}  // namespace

FuzzTarget text_fuzz_target() {
  FuzzTarget target{.name = "text",
                    .run = fuzz_text,
                    .seeds = text_seeds(),
                    .words = {"nan",      "inf",
                              "1e308",    "1e99",
                              "-0",       "9223372036854775807",
                              "[[",       "]]",
                              "'''",      "\\u0000",
                              "\u00A0",   "\u2212",
                              "\u201C",   "\u201D",
                              "\u03BC",   "1979-05-27T07:32:00Z",
                              "null",     "\"failure\":",
                              "min_runs", "run_seconds",
                              "series",   "panels",
                              "delay_ns", "power_db",
                              "1.090",    "\t",
                              "|"}};
  for (const Option& option : all_options()) {
    const auto* choices = std::get_if<Choices>(&option.type);
    const std::vector<std::string> values =
        choices != nullptr ? choices->names : std::vector{option.default_text.value_or("1")};
    for (const std::string& value : values) {
      const std::string line = option.key + "='" + value + "'\n";
      if (line.size() <= 64) target.words.push_back(line);  // libFuzzer's limit.
    }
  }
  return target;
}

}  // namespace utralab
