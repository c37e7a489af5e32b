// A page in headless Chromium, driven over the DevTools protocol on a pair of pipes.
#pragma once

#include <sys/types.h>
#include <nlohmann/json.hpp>

#include <filesystem>
#include <string>
#include <vector>

#include "tests/support/scratch_folder.h"

namespace utralab {

/// Its window is 1920 by 1080, and it can reach no host but 127.0.0.1. Failures throw.
class Browser {
 public:
  /// Finds `chromium` on the PATH.
  Browser();
  Browser(const Browser&) = delete;
  Browser& operator=(const Browser&) = delete;
  ~Browser();

  void open(const std::string& url);
  nlohmann::json evaluate(const std::string& expression);
  /// Until the expression is true.
  void wait_for(const std::string& expression);
  /// With the mouse, at this share of the element's width.
  void click(const std::string& selector, double across = 0.5);
  void save_screenshot(const std::filesystem::path& png);

  /// Errors and warnings in the console, and uncaught exceptions.
  const std::vector<std::string>& complaints() const { return complaints_; }

 private:
  nlohmann::json call(const std::string& method,
                      const nlohmann::json& parameters = nlohmann::json::object());
  nlohmann::json next_message();

  ScratchFolder profile_;
  pid_t pid_ = 0;
  int socket_ = -1;
  int calls_ = 0;
  std::string session_;
  std::string unread_;
  std::vector<std::string> complaints_;
};

}  // namespace utralab
