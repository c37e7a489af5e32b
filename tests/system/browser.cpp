#include "tests/system/browser.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <spawn.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <fstream>
#include <thread>

#include "tests/system/program.h"

namespace utralab {
namespace {

std::string from_base64(std::string_view text) {
  constexpr std::string_view kDigits =
      "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
  std::string bytes;
  std::size_t word = 0;
  int bits = 0;
  for (const char digit : text.substr(0, text.find('='))) {
    word = word << 6 | kDigits.find(digit);
    if ((bits += 6) >= 8) bytes += static_cast<char>(word >> (bits -= 8));
  }
  return bytes;
}

}  // namespace

Browser::Browser() {
  std::vector<std::string> words{
      "chromium", "--headless",
      // It opens only our own pages, and has no sandbox as root or in a chroot.
      "--no-sandbox", "--disable-gpu", "--disable-quic", "--no-first-run",
      "--disable-background-networking", "--disable-component-update", "--disable-sync",
      "--disable-extensions", "--no-proxy-server",
      "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1", "--remote-debugging-pipe",
      "--user-data-dir=" + profile_.path().string(), "about:blank"};
  std::vector<char*> argv(words.size() + 1);
  std::ranges::transform(words, argv.begin(), [](std::string& word) { return word.data(); });

  std::array<int, 2> pair{};
  socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, pair.data());
  socket_ = pair[0];
  posix_spawn_file_actions_t files;
  posix_spawn_file_actions_init(&files);
  // It reads commands from descriptor 3, and answers on 4.
  for (const int descriptor : {3, 4}) posix_spawn_file_actions_adddup2(&files, pair[1], descriptor);
  posix_spawn_file_actions_addopen(&files, STDERR_FILENO, "/dev/null", O_WRONLY, 0);
  const int error = posix_spawnp(&pid_, argv[0], &files, nullptr, argv.data(), environ);
  posix_spawn_file_actions_destroy(&files);
  close(pair[1]);
  if (error != 0) throw std::runtime_error("cannot run chromium; install that package");

  const nlohmann::json page = call("Target.createTarget", {{"url", "about:blank"}})["targetId"];
  session_ = call("Target.attachToTarget", {{"targetId", page}, {"flatten", true}})["sessionId"];
  call("Runtime.enable");
  call("Log.enable");
  call("Emulation.setDeviceMetricsOverride",
       {{"width", 1920}, {"height", 1080}, {"deviceScaleFactor", 1}, {"mobile", false}});
}

// Chromium exits when its pipe closes.
Browser::~Browser() {
  close(socket_);
  waitpid(pid_, nullptr, 0);
}

void Browser::open(const std::string& url) {
  call("Page.navigate", {{"url", url}});
  wait_for("location.protocol === 'http:' && document.readyState === 'complete'");
}

nlohmann::json Browser::evaluate(const std::string& expression) {
  nlohmann::json outcome =
      call("Runtime.evaluate", {{"expression", expression}, {"returnByValue", true}});
  if (outcome.contains("exceptionDetails")) throw std::runtime_error(outcome.dump());
  return outcome["result"]["value"];
}

void Browser::wait_for(const std::string& expression) {
  try {
    wait_until([&] {
      if (evaluate(expression) == true) return true;
      std::this_thread::sleep_for(std::chrono::milliseconds(50));
      return false;
    });
  } catch (const std::runtime_error& error) {
    throw std::runtime_error(fmt::format("{}: {}", expression, error.what()));
  }
}

void Browser::click(const std::string& selector, double across) {
  const nlohmann::json box =
      evaluate(fmt::format("document.querySelector({}).getBoundingClientRect().toJSON()",
                           nlohmann::json(selector).dump()));
  for (const char* type : {"mousePressed", "mouseReleased"}) {
    call("Input.dispatchMouseEvent",
         {{"type", type},
          {"button", "left"},
          {"clickCount", 1},
          {"x", box["x"].get<double>() + across * box["width"].get<double>()},
          {"y", box["y"].get<double>() + box["height"].get<double>() / 2}});
  }
}

void Browser::save_screenshot(const std::filesystem::path& png) {
  std::ofstream(png, std::ios::binary)
      << from_base64(call("Page.captureScreenshot")["data"].get<std::string>());
}

nlohmann::json Browser::call(const std::string& method, const nlohmann::json& parameters) {
  nlohmann::json command{{"id", ++calls_}, {"method", method}, {"params", parameters}};
  if (!session_.empty()) command["sessionId"] = session_;
  const std::string text = command.dump();
  send(socket_, text.c_str(), text.size() + 1, MSG_NOSIGNAL);
  for (;;) {
    nlohmann::json message = next_message();
    if (message.contains("error")) throw std::runtime_error(method + ": " + message.dump());
    if (message["id"] == calls_) return message["result"];
    if (message["method"] == "Runtime.exceptionThrown" ||
        message["method"] == "Runtime.consoleAPICalled" ||
        (message["method"] == "Log.entryAdded" &&
         message["params"]["entry"]["level"] != "verbose")) {
      complaints_.push_back(message["params"].dump());
    }
  }
}

nlohmann::json Browser::next_message() {
  std::array<char, 1 << 16> buffer{};
  while (unread_.find('\0') == std::string::npos) {
    const ssize_t size = read(socket_, buffer.data(), buffer.size());
    if (size <= 0) throw std::runtime_error("chromium has stopped");
    unread_.append(buffer.data(), size);
  }
  const std::string text = unread_.substr(0, unread_.find('\0'));
  unread_.erase(0, text.size() + 1);
  return nlohmann::json::parse(text);
}

}  // namespace utralab
