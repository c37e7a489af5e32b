#include "tools/lab/host_check.h"

#include <gmock/gmock.h>

#include "tests/support/scratch_folder.h"

namespace utralab {
namespace {

using testing::ElementsAre;
using testing::IsEmpty;

class HostCheck : public testing::Test {
 protected:
  /// Each finding that is not ok, as "verdict subject".
  std::vector<std::string> complaints(const std::string& profile, int channels) const {
    HostNeeds needs{.channels = channels,
                    .profile = load_radio_profile(profile, UTRALAB_BINARY_DIR)};
    needs.profile.host_images = images;
    std::vector<std::string> lines;
    for (const Finding& finding : check_host(host, needs)) {
      EXPECT_EQ(finding.remedy.empty(), finding.verdict == CheckVerdict::ok) << finding.subject;
      if (finding.verdict == CheckVerdict::ok) continue;
      lines.push_back(std::string(verdict_name(finding.verdict)) + ' ' + finding.subject);
    }
    return lines;
  }

  HostFacts host{.cpus = 4,
                 .instruction_set = "avx2",
                 .realtime_allowed = true,
                 .memory_lockable = true,
                 .wake_delays_s = std::vector(100, 50e-6),
                 .governors = {"performance", "performance"},
                 .rmem_max = 1 << 25,
                 .wmem_max = 1 << 25,
                 .ports = {{"ten0", 0xc0a81401, 0xffffff00, 9000, 10'000},  // 192.168.20.1
                           {"ten1", 0xc0a82801, 0xffffff00, 9000, 10'000}},
                 .usb_radios = {{5000, true}}};
  std::vector<std::string> images;
};

TEST_F(HostCheck, ATunedHostPasses) {
  EXPECT_THAT(complaints("n310", 4), IsEmpty());
  EXPECT_THAT(complaints("b210", 2), IsEmpty());
}

TEST_F(HostCheck, NamesEachFlawOfTheProcessorAndTheScheduler) {
  host.cpus = 1;
  host.instruction_set = "sse4";
  host.governors.back() = "powersave";
  host.realtime_allowed = host.memory_lockable = false;
  host.wake_delays_s[0] = host.wake_delays_s[1] = 600e-6;
  EXPECT_THAT(complaints("utrasim", 4),
              ElementsAre("warning CPUs", "warning vectors", "warning governor", "warning priority",
                          "warning memory", "warning wake-ups"));
}

TEST_F(HostCheck, GigabitEthernetCarriesTwoAntennasAndNotFour) {
  host.ports[0].speed_mbps = 1000;
  EXPECT_THAT(complaints("n310", 2), IsEmpty());
  host.ports[0].mtu = 1500;
  host.wmem_max = 212'992;
  EXPECT_THAT(complaints("n310", 4),
              ElementsAre("warning MTU", "problem link speed", "warning socket buffers"));
}

TEST_F(HostCheck, EachBoardNeedsAPortOnItsSubnet) {
  EXPECT_THAT(complaints("x310", 2), IsEmpty());
  EXPECT_THAT(complaints("x310-dual", 4), ElementsAre("problem network"));
}

TEST_F(HostCheck, AB210NeedsUsb3AndItsImages) {
  host.usb_radios = {{480, false}};
  images = {"no_such_image.bin"};
  EXPECT_THAT(complaints("b210", 2),
              ElementsAre("problem USB", "warning USB speed", "problem image"));
  host.usb_radios.clear();
  EXPECT_THAT(complaints("b210", 2), ElementsAre("problem USB", "problem image"));
}

TEST(HostFiles, AreReadInTheKernelsLayout) {
  const ScratchFolder root;
  EXPECT_FALSE(read_host_files(root.path()).rmem_max);
  const auto write = [&](const std::string& name, const std::string& text) {
    std::filesystem::create_directories((root.path() / name).parent_path());
    root.write(name, text + '\n');
  };
  write("sys/devices/system/cpu/cpufreq/policy0/scaling_governor", "ondemand");
  write("proc/sys/net/core/rmem_max", "212992");
  write("sys/bus/usb/devices/1-1/idVendor", "046d");
  for (const auto& [name, text] : {std::pair{"idVendor", "2500"},
                                   {"idProduct", "0020"},
                                   {"speed", "5000"},
                                   {"busnum", "2"},
                                   {"devnum", "17"}}) {
    write(std::string("sys/bus/usb/devices/2-1/") + name, text);
  }
  EXPECT_FALSE(read_host_files(root.path()).usb_radios.at(0).accessible);
  write("dev/bus/usb/002/017", "");
  const HostFacts facts = read_host_files(root.path());
  EXPECT_THAT(facts.governors, ElementsAre("ondemand"));
  EXPECT_EQ(facts.rmem_max, 212'992);
  EXPECT_THAT(facts.usb_radios, ElementsAre(testing::FieldsAre(5000, true)));
}

}  // namespace
}  // namespace utralab
