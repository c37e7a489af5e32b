// The README's commands, and what the manual points to.
#include <gmock/gmock.h>

#include <cctype>
#include <regex>
#include <set>

#include "tests/system/shell.h"

namespace utralab {
namespace {

const std::filesystem::path kProject = UTRALAB_SOURCE_DIR;

std::vector<std::string> lines_in(const std::filesystem::path& path) {
  std::istringstream text(file_contents(path));
  std::vector<std::string> lines;
  for (std::string line; std::getline(text, line);) lines.push_back(line);
  return lines;
}

std::vector<std::string> readme_commands() {
  std::vector<std::string> commands;
  bool in_block = false;
  for (const std::string& line : lines_in(kProject / "README.md")) {
    if (line.starts_with("```")) {
      in_block = !in_block;
    } else if (in_block) {
      commands.push_back(line);
    }
  }
  return commands;
}

class ReadmeCommand : public testing::TestWithParam<std::string> {};

TEST_P(ReadmeCommand, Works) {
  const std::string& written = GetParam();
  if (written == "tools/quickstart test") {
    // It is what runs this test.
    EXPECT_THAT(file_contents(kProject / ".ci/run"), testing::HasSubstr("quickstart\" test"));
    EXPECT_THAT(file_contents(kProject / ".ci/run"), testing::HasSubstr("quickstart\" lint"));
    return;
  }
  // A test installs nothing on the machine that runs it.
  constexpr int kWouldInstall = 77;
  const ScratchFolder folder;
  for (const char* name : {"apt-get", "sudo"}) {
    permissions(folder.write(name, "#!/bin/sh\nexit " + std::to_string(kWouldInstall)),
                std::filesystem::perms::owner_all);
  }
  const std::string in_lockstep =
      std::regex_replace(written, std::regex(" (demo|latency)\\b"), "$& --set sim.clock=lockstep");
  // The two commands that build would get in each other's way.
  const Outcome outcome = run_shell_line(
      folder.path(),
      "umask 077; ln -s \"$SOURCE/tools\" tools; ln -s \"$BUILD\" build; export "
      "UTRALAB_BUILD_DIR=$BUILD "
      "PATH=$PWD:$PATH; " +
          (written.starts_with("tools/quickstart") ? "flock \"$BUILD\" " : std::string()) +
          in_lockstep);
  if (outcome.status == kWouldInstall) GTEST_SKIP() << outcome.output << outcome.errors;
  ASSERT_EQ(outcome.status, 0) << outcome.output << outcome.errors;
  EXPECT_NE(outcome.output, "");
  if (written.find(" demo ") != std::string::npos) {
    EXPECT_THAT(outcome.output, testing::ContainsRegex("goodput_mbps +[1-9]"));
    EXPECT_THAT(outcome.output, testing::ContainsRegex("payload_errors +0"));
  }
  EXPECT_THAT(outcome.output, testing::Not(testing::HasSubstr("No cell was found")));

  if (written == "tools/quickstart package") {
    const std::string deb = " build/utralab_" UTRALAB_VERSION "_*.deb";
    EXPECT_THAT(run_shell_line(folder.path(), "dpkg-deb --field" + deb + " Depends").output,
                testing::HasSubstr("libuhd"));
    EXPECT_THAT(run_shell_line(folder.path(), "dpkg-deb --contents" + deb).output,
                testing::AllOf(testing::HasSubstr("./usr/bin/utralab-ue"),
                               testing::HasSubstr("./usr/lib/uhd-modules/libutrasim.so"),
                               testing::Not(testing::HasSubstr("------ root/root"))));
  }
}

INSTANTIATE_TEST_SUITE_P(, ReadmeCommand, testing::ValuesIn(readme_commands()));

std::vector<std::filesystem::path> manual_pages() {
  std::vector<std::filesystem::path> pages{kProject / "README.md"};
  for (const auto& entry : std::filesystem::directory_iterator(kProject / "docs")) {
    if (entry.path().extension() == ".md") pages.push_back(entry);
  }
  return pages;
}

/// The first group of each match, line by line.
std::set<std::string> matches_in(const std::filesystem::path& page, const std::regex& pattern) {
  std::set<std::string> found;
  for (const std::string& line : lines_in(page)) {
    for (std::sregex_iterator match(line.begin(), line.end(), pattern), end; match != end;
         ++match) {
      found.insert((*match)[1]);
    }
  }
  return found;
}

std::set<std::string> anchors_of(const std::filesystem::path& page) {
  std::set<std::string> anchors;
  for (const std::string& heading : matches_in(page, std::regex("^#+ (.*)"))) {
    std::string anchor;
    for (const unsigned char letter : heading) {
      if (letter == ' ' || letter == '-') anchor += '-';
      if (std::isalnum(letter) != 0 || letter == '_')
        anchor += static_cast<char>(std::tolower(letter));
    }
    anchors.insert(anchor);
  }
  return anchors;
}

TEST(Manual, EveryLinkLeadsSomewhereAndTheReadmeListsEveryPage) {
  const std::regex link(R"(\]\(([^):]+)\))");
  const std::set<std::string> listed = matches_in(kProject / "README.md", link);
  for (const std::filesystem::path& page : manual_pages()) {
    if (page.filename() != "README.md") {
      EXPECT_THAT(listed, testing::Contains("docs/" + page.filename().string()));
    }
    for (const std::string& target : matches_in(page, link)) {
      const std::size_t hash = target.find('#');
      const std::filesystem::path file =
          hash == 0 ? page : page.parent_path() / target.substr(0, hash);
      EXPECT_TRUE(exists(file)) << page << ": " << target;
      if (hash == std::string::npos) continue;
      EXPECT_TRUE(anchors_of(file).contains(target.substr(hash + 1))) << page << ": " << target;
    }
  }
}

TEST(Manual, EveryPathAndSettingExists) {
  const std::regex path(
      R"([` ]((?:common|nodeb|ue|tools|tests|fpga_cfg)/[\w/.-]*\w)(?![\w/.-]*[*{]))");
  const std::regex given_key(R"(--set ([a-z][\w.]*)=)");
  const std::set<std::string> keys =
      matches_in(kProject / "docs/settings.md", std::regex(R"(^\| `([\w.]+)`)"));
  for (const std::filesystem::path& page : manual_pages()) {
    for (const std::string& name : matches_in(page, path)) {
      // A header and its source are named by their stem.
      EXPECT_TRUE(exists(kProject / name) || exists(kProject / (name + ".h")) ||
                  exists(kProject / (name + ".cpp")))
          << page << ": " << name;
    }
    for (const std::string& key : matches_in(page, given_key)) {
      EXPECT_TRUE(keys.contains(key)) << page << ": " << key;
    }
  }
}

}  // namespace
}  // namespace utralab
