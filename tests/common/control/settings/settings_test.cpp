#include "common/control/settings/settings.h"

#include "common/base/text_file.h"
#include "common/control/settings/all_options.h"
#include "tests/support/refusal.h"
#include "tests/support/scratch_folder.h"

namespace utralab {
namespace {

class SettingsTest : public testing::Test {
 protected:
  void load(const std::string& bytes) { settings.load(folder.write("lab.toml", bytes)); }

  ScratchFolder folder;
  Settings settings{{
      {"cell.antennas", IntegerChoices{{1, 2, 4}}, "4", ""},
      {"cell.code", IntegerRange{0, 511}, "0", ""},
      {"channel.model", Choices{{"flat", "ped-a"}}, "ped-a", ""},
      {"channel.uplink", BooleanType{}, "true", ""},
      {"radio.carrier_hz", RealRange{0, 6e9}, std::nullopt, ""},
      {"radio.args", TextType{}, std::nullopt, ""},
  }};
};

TEST_F(SettingsTest, TellsAGivenValueFromADefault) {
  EXPECT_EQ(settings.integer("cell.antennas"), 4);
  EXPECT_FALSE(settings.is_set("cell.antennas"));
  settings.assign("cell.antennas=4");
  EXPECT_TRUE(settings.is_set("cell.antennas"));
  EXPECT_EQ(settings.entries().size(), 4U);
  EXPECT_THROW(settings.real("radio.carrier_hz"), std::logic_error);
  EXPECT_THROW(settings.is_set("radio.absent"), std::logic_error);
}

TEST_F(SettingsTest, ReadsNumbersAsPeopleWriteThem) {
  for (const char* text :
       {"2140000000", "2.14e9", "2.14G", "+2140M", " 2140000k ", "2.14 GHz", "2.14g"}) {
    settings.set("radio.carrier_hz", text);
    EXPECT_EQ(settings.real("radio.carrier_hz"), 2.14e9) << text;
  }
  settings.assign("cell.code = 3.0");
  EXPECT_EQ(settings.integer("cell.code"), 3);
}

TEST_F(SettingsTest, KeepsTextAsItIs) {
  settings.assign("radio.args=\"Serial=AB,x=1\"");
  EXPECT_EQ(settings.text("radio.args"), "Serial=AB,x=1");
}

TEST_F(SettingsTest, RefusesABadValueWithTheValidOnes) {
  EXPECT_REFUSAL(settings.assign("cell.antennas=3"),
                 "cell.antennas cannot be '3': it takes 1, 2 or 4");
  EXPECT_REFUSAL(settings.assign("channel.model=hilly"), "flat or ped-a");
  EXPECT_REFUSAL(settings.assign("channel.model=peda"), "did you mean ped-a?");
  EXPECT_REFUSAL(settings.assign("radio.carrier_hz=2,14G"), "with a decimal point and no comma");
  EXPECT_REFUSAL(settings.assign("channel.uplink=maybe"), "true or false");
  for (const char* text : {"512", "-1", "1.5", "", "1e300", "0x10", "7 dB", "+-0"}) {
    EXPECT_REFUSAL(settings.set("cell.code", text), "an integer from 0 to 511") << text;
  }
  for (const char* text : {"nan", "inf", "7G", "G", "1m"}) {
    EXPECT_REFUSAL(settings.set("radio.carrier_hz", text), "a number from 0 to 6000e6") << text;
  }
  EXPECT_REFUSAL(settings.assign("cell.code"), "KEY=VALUE");
}

TEST_F(SettingsTest, SuggestsTheKeyThatWasMeant) {
  EXPECT_REFUSAL(settings.assign("chanel.modle=flat"), "did you mean channel.model?");
  EXPECT_REFUSAL(settings.assign("carrier=1"), "did you mean radio.carrier_hz?");
  EXPECT_REFUSAL(settings.assign("cell.height=1"),
                 "'cell.height'. Valid keys: cell.antennas, cell.code");
  EXPECT_REFUSAL(settings.assign("weather=1"), "Valid keys: cell.*, channel.*, radio.*");
}

std::string utf16_bytes(std::u16string_view text, bool big_endian) {
  std::string bytes;
  for (const char16_t unit : text) {
    bytes += static_cast<char>(big_endian ? unit >> 8 : unit);
    bytes += static_cast<char>(big_endian ? unit : unit >> 8);
  }
  return bytes;
}

TEST_F(SettingsTest, ReadsAFileHoweverItWasSaved) {
  const std::string clean = "radio.args = 'µ'\n[channel]\nmodel = \"flat\"\nuplink = false\n";
  const std::u16string wide = u"radio.args = 'µ'\r\n[channel]\r\nmodel = 'flat'\r\nuplink = false";
  for (const std::string& bytes : std::vector<std::string>{
           clean, "\xEF\xBB\xBF" + clean, utf16_bytes(wide, false), utf16_bytes(wide, true),
           utf16_bytes(u"\uFEFF" + wide, false), utf16_bytes(u"\uFEFF" + wide, true),
           "Radio.Args = 'µ'\r[Channel]\rMODEL = \"Flat\"\rUplink = False # cut\r"}) {
    settings = Settings(settings.options());
    load(bytes);
    EXPECT_EQ(settings.text("radio.args"), "µ");
    EXPECT_EQ(settings.text("channel.model"), "flat");
    EXPECT_FALSE(settings.boolean("channel.uplink"));
  }
}

TEST_F(SettingsTest, ReadsAFileHoweverItWasTyped) {
  for (const std::string text : {
           "radio.carrier_hz = 2.14G\nradio.args = 'True 2G # x'\ncell.code = 7",
           "# 10 \xB5s, 'open\n[radio]\ncarrier_hz = \"2.14 GHz\"\n[cell]\ncode = 007\n"
           "[RADIO]\nargs = \"\"\"True 2G # x\"\"\"\x1A",
           "radio = {carrier_hz\u00A0=\u00A02_140_000_000, args = \u201CTrue 2G # x\u201D}\n"
           "cell.code = 7.",
       }) {
    settings = Settings(settings.options());
    load(text);
    EXPECT_EQ(settings.real("radio.carrier_hz"), 2.14e9) << text;
    EXPECT_EQ(settings.text("radio.args"), "True 2G # x") << text;
    EXPECT_EQ(settings.integer("cell.code"), 7) << text;
  }
}

TEST_F(SettingsTest, RefusesABadFileWithTheLine) {
  EXPECT_REFUSAL(load("[cell]\n\nantennas = 3\n"), "lab.toml:3: cell.antennas cannot be");
  EXPECT_REFUSAL(load("\nchannel.model = flat\n"), "lab.toml:2: not valid TOML");
  EXPECT_REFUSAL(load("cell.code = [1, 2]\n"), "must be one number");
  EXPECT_REFUSAL(load("cell.code = 1\nCell.code = 2\n"), "given twice");
  EXPECT_REFUSAL(load(std::string(100, '\0')), "not a text file");
  EXPECT_REFUSAL(load(std::string(kMaxTextFileBytes + 1, '#')), "limit of 1 MiB");
  EXPECT_REFUSAL(load("radio.carrier_hz = 2,14e9\n"), "has a decimal point, and no comma");
  EXPECT_REFUSAL(load("channel.model = flat\n"), "strings need quotes");
  EXPECT_REFUSAL(load("My lab\ncell.code = 1\n"), "lab.toml:1: not valid TOML, where a line is");
  EXPECT_REFUSAL(load("radio.args = \"C:\\Users\"\n"), "backslash needs 'single quotes'");
  EXPECT_REFUSAL(load("radio.args = '\xB5'\n"), "save the file as UTF-8");
  EXPECT_REFUSAL(load("\ncell.code = " + std::string(100'000, '[')), "lab.toml:2: it is nested");
  std::string long_key;
  std::string many_keys;
  for (int i = 0; i < 50'000; ++i) {
    long_key += "'a'.";
    many_keys += "k" + std::to_string(i) + "=1\n";
  }
  EXPECT_REFUSAL(load(long_key + "a = 1"), "deeper than the limit of 12");
  EXPECT_REFUSAL(load(many_keys), "limit of 1000 keys");
  EXPECT_REFUSAL(settings.load(folder.path() / "absent.toml"), "No such file");
  EXPECT_REFUSAL(settings.load(folder.path()), "Is a directory");
}

TEST(StoredSettings, AResultGivesAllButItsPrivateAirAndIsRefusedWhereInDoubt) {
  const ScratchFolder folder;
  const auto loaded = [&](const std::string& stored, const std::string& beside = "") {
    Settings settings(all_options());
    settings.load(folder.write("run.json", "{" + beside + R"("settings": {)" + stored + "}}"));
    return settings;
  };
  const Settings settings =
      loaded(R"("radio.downlink_hz": 2140e6, /* edited */ "sim.air": "demo-1", "sim.nodes": 2)",
             R"("format_version": 1, "seed": 1, "ends": [{"seed": 1}, {"seed": 1}],)");
  EXPECT_EQ(settings.real("radio.downlink_hz"), 2140e6);
  EXPECT_FALSE(settings.is_set("sim.air") || settings.is_set("sim.nodes"));
  EXPECT_REFUSAL(loaded(R"("seed": [1])"), "run.json: 'seed' must be one number");
  EXPECT_REFUSAL(loaded(R"("seed": 1, "Seed": 2)"), "run.json: 'seed' is given twice");
  EXPECT_REFUSAL(loaded("", R"("format_version": 2,)"), "format_version is not one");
  EXPECT_REFUSAL(loaded("", R"("points": [],)"), "the report of a campaign");
  EXPECT_REFUSAL(loaded("x"), "run.json: not valid JSON");
}

TEST(AllOptions, EveryValueSurvivesItsOwnText) {
  const Settings defaults(all_options());
  Settings copy(all_options());
  for (const auto& [key, value] : defaults.entries()) copy.set(key, setting_text(value));
  for (std::size_t i = 0; i < defaults.entries().size(); ++i) {
    EXPECT_EQ(copy.entries()[i].value, defaults.entries()[i].value);
  }
}

TEST(AllOptions, TheManualIsCurrent) {
  EXPECT_EQ(file_contents(UTRALAB_SOURCE_DIR "/docs/settings.md"), options_markdown(all_options()))
      << "run: build/bin/utralab settings --markdown > docs/settings.md";
}

}  // namespace
}  // namespace utralab
