#include "common/radio/recording/sigmf_writer.h"

#include <sys/resource.h>
#include <nlohmann/json.hpp>

#include <csignal>

#include "common/radio/recording/recorder.h"
#include "tests/support/refusal.h"
#include "tests/support/scratch_folder.h"

namespace utralab {
namespace {

class SigmfWriterTest : public testing::Test {
 protected:
  nlohmann::json metadata() const {
    return nlohmann::json::parse(file_contents(folder.path() / "new/x.sigmf-meta"));
  }
  std::uintmax_t data_bytes() const { return file_size(folder.path() / "new/x.sigmf-data"); }

  ScratchFolder folder;
  RecordingInfo info{.stem = folder.path() / "new/x", .antennas = 2, .carrier_hz = 2140e6};
  std::vector<Complex> hundred_samples = std::vector<Complex>(200);
};

TEST_F(SigmfWriterTest, AGapBeginsASegmentWhileTheFileIsStillOpen) {
  SigmfWriter writer(info, false);
  for (const SampleTime first : {0, 100, 5000}) writer.write(first, hundred_samples);
  const nlohmann::json meta = metadata();
  EXPECT_EQ(meta["global"]["core:datatype"], "cf32_le");
  EXPECT_EQ(meta["global"]["core:num_channels"], 2);
  EXPECT_EQ(meta["global"]["core:sample_rate"], 7.68e6);
  EXPECT_EQ(meta["captures"], R"([
      {"core:sample_start": 0, "core:global_index": 0, "core:frequency": 2140e6},
      {"core:sample_start": 200, "core:global_index": 5000, "core:frequency": 2140e6}])"_json);
  EXPECT_EQ(data_bytes(), 300U * 16);
}

TEST_F(SigmfWriterTest, OverwritesOnlyWhenAsked) {
  SigmfWriter(info, false).write(0, hundred_samples);
  EXPECT_REFUSAL(SigmfWriter(info, false), "--force");
  EXPECT_EQ(data_bytes(), 1600U);
  const SigmfWriter again(info, true);
  EXPECT_EQ(data_bytes(), 0U);
}

TEST_F(SigmfWriterTest, RefusesAFolderThatIsAFile) {
  folder.write("new", "");
  EXPECT_REFUSAL(SigmfWriter(info, false), "cannot write");
}

TEST_F(SigmfWriterTest, AFullDiskLeavesWholeSamplesAndIsReported) {
  rlimit original{};
  getrlimit(RLIMIT_FSIZE, &original);
  const rlimit small{.rlim_cur = 40001, .rlim_max = original.rlim_max};
  std::signal(SIGXFSZ, SIG_IGN);
  setrlimit(RLIMIT_FSIZE, &small);
  Recorder recorder(info, false, Recorder::WhenBehind::wait);
  const SignalBuffer block(2, kBlockSamples);
  for (int i = 0; i < 2000; ++i) recorder.record(i * kBlockSamples, block.view());
  EXPECT_THROW(recorder.finish(), std::system_error);
  setrlimit(RLIMIT_FSIZE, &original);
  EXPECT_EQ(data_bytes(), 2U * kBlockSamples * 16);
  EXPECT_EQ(metadata()["captures"].size(), 1U);
}

TEST_F(SigmfWriterTest, ALiveRecorderAccountsForEverySample) {
  constexpr int kBlocks = 3000;
  Recorder recorder(info, false, Recorder::WhenBehind::drop);
  const SignalBuffer block(2, kBlockSamples);
  for (int i = 0; i < kBlocks; ++i) recorder.record(i * kBlockSamples, block.view());
  recorder.finish();
  EXPECT_EQ(data_bytes() / 16 + recorder.dropped_samples(), 1U * kBlocks * kBlockSamples);
}

}  // namespace
}  // namespace utralab
