// The image descriptions in fpga_cfg/rfnoc/, before UHD's own builder.
#include <fmt/core.h>
#include <gmock/gmock.h>

#include <algorithm>
#include <map>

#include "tests/support/scratch_folder.h"

namespace utralab {
namespace {

const std::map<std::string, int> kImageAntennas{{"x310", 2}, {"n310", 4}, {"n320", 2}, {"x410", 4}};

std::string image_description(const std::string& device) {
  return file_contents(UTRALAB_SOURCE_DIR "/fpga_cfg/rfnoc/" + device + ".yml");
}

/// The builder writes beside its input, and wants an FPGA folder that it does not read. It exits
/// with 0 after some errors, so this returns every line that is not plain information.
std::string builder_complaints(const ScratchFolder& folder, const std::string& description) {
  folder.write("core.yml", description);
  const int status = std::system(
      fmt::format("cd '{}' && rfnoc_image_builder -y core.yml -F . --generate-only >log 2>&1",
                  folder.path().string())
          .c_str());
  std::string complaints = status == 0 ? "" : "It failed.\n";
  std::istringstream log(file_contents(folder.path() / "log"));
  for (std::string line; std::getline(log, line);) {
    if (!line.starts_with("[INF]")) complaints += line + '\n';
  }
  return complaints;
}

TEST(RfnocImages, TheBuilderAcceptsEachWithNoError) {
  // Debian's builder runs under the system's Python, and without jsonschema it skips its checks.
  if (std::system("(command -v rfnoc_image_builder && /usr/bin/python3 -c 'import uhd.imgbuilder, "
                  "mako, jsonschema, yaml') >/dev/null 2>&1") != 0) {
    GTEST_SKIP() << "rfnoc_image_builder needs the packages uhd-host, python3-uhd, python3-mako, "
                    "python3-jsonschema and python3-yaml";
  }
  const ScratchFolder folder;
  for (const auto& image : kImageAntennas) {
    const std::string& device = image.first;
    EXPECT_EQ(builder_complaints(folder, image_description(device)), "") << device;
    EXPECT_THAT(file_contents(folder.path() / ("utralab_" + device + "_rfnoc_image_core.v")),
                testing::HasSubstr("rfnoc_block_duc"));
  }
  std::string misspelt = image_description("n320");
  misspelt.replace(misspelt.find("NUM_PORTS"), 3, "NUN");
  EXPECT_NE(builder_complaints(folder, misspelt), "");
}

// The builder says nothing of a missing connection.
TEST(RfnocImages, EachAntennaHasBothOfItsChains) {
  for (const auto& [device, antennas] : kImageAntennas) {
    std::string text = image_description(device);
    std::ranges::replace(text, ',', ' ');
    std::ranges::replace(text, '}', ' ');
    std::map<std::string, std::string> wires;  // From "block port" to the same.
    std::istringstream words(text);
    for (std::string key, from, output, to, input; words >> key;) {
      if (key != "{srcblk:") continue;
      words >> from >> key >> output >> key >> to >> key >> input;
      wires[fmt::format("{} {}", from, output)] = fmt::format("{} {}", to, input);
    }
    for (int antenna = 0; antenna < antennas; ++antenna) {
      const auto at = [radio = antenna / (antennas / 2), port = antenna % (antennas / 2)](
                          const char* block, const char* side) {
        return fmt::format("{}{} {}_{}", block, radio, side, port);
      };
      EXPECT_EQ(wires[fmt::format("ep{} out0", antenna)], at("duc", "in")) << device;
      EXPECT_EQ(wires[at("duc", "out")], at("radio", "in")) << device;
      EXPECT_EQ(wires[at("radio", "out")], at("ddc", "in")) << device;
      EXPECT_EQ(wires[at("ddc", "out")], fmt::format("ep{} in0", antenna)) << device;
    }
  }
}

}  // namespace
}  // namespace utralab
