#include "tests/tools/simradio/test_radio.h"

#include <fcntl.h>
#include <fmt/format.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <fstream>
#include <numeric>

#include "common/base/air_time.h"
#include "tools/simradio/device/simulated_device.h"

#include "tests/support/stock_programs.h"

namespace utralab {
namespace {

std::string private_air_name() { return fmt::format("test-{}", getpid()); }

uhd::stream_args_t first_channels(int count) {
  uhd::stream_args_t arguments("fc32");
  arguments.channels.resize(count);
  std::iota(arguments.channels.begin(), arguments.channels.end(), 0);
  return arguments;
}

}  // namespace

std::string private_air(const std::string& arguments) {
  return fmt::format("type=utrasim,sim.air={},{}", private_air_name(), arguments);
}

std::filesystem::path private_air_file() {
  return fmt::format("/dev/shm/utrasim-{}-{}", geteuid(), private_air_name());
}

TestRadio::TestRadio(const std::string& arguments, int tx_channels, int rx_channels) {
  register_simulated_device();
  usrp = uhd::usrp::multi_usrp::make(private_air(arguments));
  if (tx_channels > 0) tx = usrp->get_tx_stream(first_channels(tx_channels));
  if (rx_channels > 0) rx = usrp->get_rx_stream(first_channels(rx_channels));
}

void TestRadio::start_receiving(const uhd::time_spec_t& time) const {
  uhd::stream_cmd_t command(uhd::stream_cmd_t::STREAM_MODE_START_CONTINUOUS);
  command.stream_now = false;
  command.time_spec = time;
  rx->issue_stream_cmd(command);
}

std::size_t TestRadio::send(const Samples& samples, const uhd::time_spec_t& time, bool ends_burst,
                            double timeout_s) const {
  uhd::tx_metadata_t flags;
  flags.has_time_spec = true;
  flags.time_spec = time;
  flags.end_of_burst = ends_burst;
  const std::vector<const Complex*> buffers(tx->get_num_channels(), samples.data());
  return tx->send(buffers, samples.size(), flags, timeout_s);
}

Samples TestRadio::receive(std::size_t count, double timeout_s) {
  Samples first(count);
  Samples others(count);
  std::vector<Complex*> buffers(rx->get_num_channels(), others.data());
  buffers[0] = first.data();
  first.resize(rx->recv(buffers, count, metadata, timeout_s));
  return first;
}

uhd::async_metadata_t TestRadio::next_message() const {
  uhd::async_metadata_t message{};
  EXPECT_TRUE(tx->recv_async_msg(message, 20));
  return message;
}

uhd::time_spec_t duration_of(std::int64_t samples) {
  return uhd::time_spec_t::from_ticks(samples, kSampleRateHz);
}

int count_loud(const Samples& samples, float magnitude) {
  return static_cast<int>(
      std::ranges::count_if(samples, [&](Complex x) { return std::abs(x) > magnitude / 2; }));
}

StockProgram::StockProgram(const std::string& name, const std::string& device_arguments,
                           std::vector<std::string> options)
    : log_(fmt::format("{}{}-{}.log", testing::TempDir(), private_air_name(), name)) {
  options.insert(options.begin(),
                 {path_of_stock_program(name), "--args", private_air(device_arguments)});
  std::vector<char*> words(options.size() + 1);
  std::ranges::transform(options, words.begin(), [](std::string& word) { return word.data(); });
  std::string module_path = "UHD_MODULE_PATH=" UTRALAB_BINARY_DIR "/lib/uhd-modules";
  std::string home = "HOME=" UTRALAB_BINARY_DIR;  // UHD needs one; this has no user's settings.
  std::array<char*, 3> environment{module_path.data(), home.data(), nullptr};

  posix_spawn_file_actions_t files;
  posix_spawn_file_actions_init(&files);
  posix_spawn_file_actions_addopen(&files, STDOUT_FILENO, log_.c_str(),
                                   O_WRONLY | O_CREAT | O_TRUNC, S_IRUSR | S_IWUSR);
  posix_spawn_file_actions_adddup2(&files, STDOUT_FILENO, STDERR_FILENO);
  const int error =
      posix_spawn(&process_, words[0], &files, nullptr, words.data(), environment.data());
  posix_spawn_file_actions_destroy(&files);
  if (error != 0) throw std::system_error(error, std::generic_category(), name);
}

StockProgram::~StockProgram() {
  if (process_ != 0) finish(SIGKILL);
  std::error_code ignored;
  std::filesystem::remove(log_, ignored);
}

int StockProgram::finish(int signal) {
  if (signal != 0) kill(process_, signal);
  int status = 0;
  waitpid(std::exchange(process_, 0), &status, 0);
  return WIFEXITED(status) ? WEXITSTATUS(status) : -1;
}

std::string StockProgram::output() const {
  std::ifstream log(log_);
  std::string text;
  std::getline(log, text, '\0');
  return text;
}

}  // namespace utralab
