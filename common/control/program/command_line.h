// Commands as plain data: their flags, their help and the function that runs them.
#pragma once

#include <functional>
#include <map>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace utralab {

inline constexpr int kExitSuccess = 0;
inline constexpr int kExitFailure = 1;
inline constexpr int kExitBadInput = 2;

struct Flag {
  std::string name;        ///< Such as "--seconds". Without the dashes, a positional.
  std::string value_name;  ///< Such as "S". Empty for a switch.
  std::string help;        ///< Empty hides it.
  bool optional = false;   ///< For a positional.
  int words = 1;           ///< How many values follow it.
};

/// What the user gave, by flag name.
class Arguments {
 public:
  void add(const std::string& flag, const std::string& value) { values_[flag].push_back(value); }

  bool has(const std::string& flag) const { return values_.contains(flag); }
  /// Each value of a repeated flag, in order.
  std::span<const std::string> values(const std::string& flag) const;
  /// The last one.
  std::optional<std::string> value(const std::string& flag) const;

 private:
  std::map<std::string, std::vector<std::string>> values_;
};

struct Command {
  std::string name;
  std::string summary;
  std::string example;  ///< A whole command line.
  std::vector<Flag> flags{};
  /// Returns the exit status. Empty for a command that only has subcommands.
  std::function<int(const Arguments&)> run{};
  std::vector<Command> subcommands{};
};

/// The whole of a main(). It adds --help and --version, and turns an exception into a message on
/// standard error and an exit status.
int run_program(const Command& program, int argc, const char* const* argv);

}  // namespace utralab
