#include "common/control/program/command_line.h"

#include <fmt/core.h>
#include <CLI/CLI.hpp>

#include <csignal>
#include <cstdio>

#include "common/base/error.h"
#include "common/base/text.h"
#include "common/control/program/plugins.h"

namespace utralab {
namespace {

void declare(CLI::App& app, const Command& command) {
  app.footer("Example:\n  " + command.example);
  app.set_version_flag("--version", "utralab " UTRALAB_VERSION);
  for (const Flag& flag : command.flags) {
    CLI::Option* option = flag.value_name.empty()
                              ? app.add_flag(flag.name, flag.help)->disable_flag_override()
                              : app.add_option(flag.name)->description(flag.help);
    option->type_name(flag.value_name)->take_all();
    if (!flag.name.starts_with('-') && !flag.optional) option->required();
    if (flag.words > 1) option->expected(flag.words);
    if (flag.help.empty()) option->group("");
  }
  app.require_subcommand(0, 1);
  for (const Command& subcommand : command.subcommands) {
    declare(*app.add_subcommand(subcommand.name, subcommand.summary), subcommand);
  }
}

int run_parsed(const CLI::App& app, const Command& command) {
  for (const Command& subcommand : command.subcommands) {
    const CLI::App* chosen = app.get_subcommand(subcommand.name);
    if (chosen->parsed()) return run_parsed(*chosen, subcommand);
  }
  if (!command.run) {
    fmt::print(stderr, "{}", app.help());
    return kExitBadInput;
  }
  Arguments arguments;
  for (const Flag& flag : command.flags) {
    for (const std::string& value : app.get_option(flag.name)->results()) {
      // CLI11 takes the next flag for a missing value.
      if (value.starts_with("--")) throw InputError(flag.name + " needs a value, not " + value);
      arguments.add(flag.name, value);
    }
  }
  return command.run(arguments);
}

/// The subcommands and flags that the words which were not understood may have meant.
std::vector<std::string_view> likely_words(const CLI::App& app, const Command& command) {
  std::vector<std::string_view> known;
  for (const Command& subcommand : command.subcommands) {
    const CLI::App* chosen = app.get_subcommand(subcommand.name);
    if (chosen->parsed()) return likely_words(*chosen, subcommand);
    known.emplace_back(subcommand.name);
  }
  for (const Flag& flag : command.flags) {
    if (flag.name.starts_with('-') && !flag.help.empty()) known.emplace_back(flag.name);
  }
  const std::vector<std::string> extras = app.remaining();
  if (extras.empty()) return {};
  return near_names(lower_case(extras.front().substr(0, extras.front().find('='))), known);
}

int parse_and_run(const Command& program, int argc, const char* const* argv) {
  CLI::App app(program.summary, program.name);
  declare(app, program);
  try {
    app.parse(argc, argv);
  } catch (const CLI::Success& help_or_version) {
    return app.exit(help_or_version);
  } catch (const CLI::ParseError& error) {
    throw InputError(
        fmt::format("{}{} See --help", error.what(), suggestion(likely_words(app, program))));
  }
  load_plugins();
  const int status = run_parsed(app, program);
  if (std::fflush(stdout) != 0) throw std::runtime_error("cannot write to standard output");
  return status;
}

}  // namespace

std::span<const std::string> Arguments::values(const std::string& flag) const {
  if (!has(flag)) return {};
  return values_.at(flag);
}

std::optional<std::string> Arguments::value(const std::string& flag) const {
  if (!has(flag)) return std::nullopt;
  return values_.at(flag).back();
}

int run_program(const Command& program, int argc, const char* const* argv) {
  // A closed pipe or a file size limit should fail a write, and so leave the radio in order.
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);
  try {
    return parse_and_run(program, argc, argv);
  } catch (const std::exception& error) {
    std::fprintf(stderr, "%s: %s\n", program.name.c_str(), error.what());
    return dynamic_cast<const InputError*>(&error) != nullptr ? kExitBadInput : kExitFailure;
  }
}

}  // namespace utralab
