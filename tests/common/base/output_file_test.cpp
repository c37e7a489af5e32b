#include "common/base/output_file.h"

#include <fcntl.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <unistd.h>

#include <array>
#include <csignal>

#include "tests/support/refusal.h"
#include "tests/support/scratch_folder.h"

namespace utralab {
namespace {

namespace fs = std::filesystem;

class OutputFiles : public testing::Test {
 protected:
  void SetUp() override { getrlimit(RLIMIT_FSIZE, &original_); }
  void TearDown() override { setrlimit(RLIMIT_FSIZE, &original_); }

  /// Gives the message of the failure.
  std::string with_room_for(rlim_t bytes, const std::function<void()>& action) {
    std::signal(SIGXFSZ, SIG_IGN);
    const rlimit small{.rlim_cur = bytes, .rlim_max = original_.rlim_max};
    setrlimit(RLIMIT_FSIZE, &small);
    std::string message;
    try {
      action();
    } catch (const std::system_error& error) {
      message = error.what();
    }
    setrlimit(RLIMIT_FSIZE, &original_);
    return message;
  }
  auto files_in_folder() const { return std::distance(fs::directory_iterator(folder.path()), {}); }

  const ScratchFolder folder;
  const fs::path old = folder.write("old", "precious");
  const fs::path fresh = folder.path() / "fresh";

 private:
  rlimit original_{};
};

TEST_F(OutputFiles, OnlyDataNeedsForce) {
  EXPECT_REFUSAL(OutputGuard(false).claim(old), "old' exists; --force");
  EXPECT_NO_THROW(OutputGuard(true).claim(old));
  ASSERT_EQ(mkfifo((folder.path() / "pipe").c_str(), 0600), 0);
  OutputGuard guard(false);
  for (const fs::path& path :
       {fresh, folder.write("empty", ""), folder.path() / "pipe", fs::path("/dev/null"),
        fs::path("/dev/null"), fs::path("/dev/stdout")}) {
    EXPECT_NO_THROW(guard.claim(path)) << path;
  }
  EXPECT_FALSE(exists(fresh));
}

TEST_F(OutputFiles, ForceReachesNoInputAndNoBadPlace) {
  OutputGuard guard(true);
  guard.protect(old);
  fs::create_symlink("old", folder.path() / "soft");
  fs::create_hard_link(old, folder.path() / "hard");
  for (const char* name : {"old", "./old", "soft", "hard"}) {
    EXPECT_REFUSAL(guard.claim(folder.path() / name), "is an input");
    EXPECT_REFUSAL(guard.claim_to_update(folder.path() / name), "is an input");
  }
  guard.claim(fresh);
  EXPECT_REFUSAL(guard.claim(folder.path() / "./fresh"), "the same file");
  EXPECT_REFUSAL(guard.claim(folder.path()), "Is a directory");
  EXPECT_REFUSAL(guard.claim(folder.path() / "none/x"), "No such file");
  EXPECT_REFUSAL(guard.claim(old / "x"), "Not a directory");
  EXPECT_REFUSAL(guard.claim(folder.path() / std::string(300, 'x')), "too long");
  EXPECT_REFUSAL(guard.claim(""), "cannot write ''");
}

TEST_F(OutputFiles, AReplacedFileKeepsItsLinkAndItsPermissions) {
  fs::permissions(old, fs::perms::owner_read | fs::perms::owner_write);
  fs::create_symlink("old", fresh);
  write_whole_file(fresh, "new");
  EXPECT_TRUE(is_symlink(fresh));
  EXPECT_EQ(file_contents(old), "new");
  EXPECT_EQ(status(old).permissions(), fs::perms::owner_read | fs::perms::owner_write);
}

TEST_F(OutputFiles, AnOpenDescriptorIsWrittenWhereItStands) {
  const int descriptor = open(old.c_str(), O_WRONLY | O_APPEND);
  const fs::path name = "/dev/fd/" + std::to_string(descriptor);
  OutputGuard(false).claim(name);
  write_whole_file(name, " and more");
  close(descriptor);
  EXPECT_EQ(file_contents(old), "precious and more");
}

TEST_F(OutputFiles, AFullDiskLeavesTheOldFilesAndNoOthers) {
  const std::array files{FileContents{fresh, "fits"}, FileContents{old, std::string(11, 'x')}};
  EXPECT_THAT(with_room_for(10, [&] { write_whole_files(files); }),
              testing::EndsWith("old': File too large"));
  EXPECT_EQ(file_contents(old), "precious");
  EXPECT_EQ(files_in_folder(), 1);
  EXPECT_THAT([] { write_whole_file("/dev/full", "x"); },
              testing::ThrowsMessage<std::system_error>(testing::HasSubstr("No space left")));
}

TEST_F(OutputFiles, AGrowingFileHoldsWholePiecesOnly) {
  GrowingFile file(old, GrowingFile::Start::at_end);
  file.append("!");
  EXPECT_NE(with_room_for(12, [&] { file.append("too long"); }), "");
  file.append("?");
  EXPECT_EQ(file_contents(old), "precious!?");
  GrowingFile(old, GrowingFile::Start::afresh).append("new");
  EXPECT_EQ(file_contents(old), "new");
}

}  // namespace
}  // namespace utralab
