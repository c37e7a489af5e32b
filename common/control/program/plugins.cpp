#include "common/control/program/plugins.h"

#include <dlfcn.h>
#include <fmt/core.h>

#include <cstdlib>
#include <filesystem>
#include <set>
#include <sstream>

#include "common/base/error.h"
#include "common/feedback/plugin.h"
#include "common/feedback/registry.h"

namespace utralab {
namespace {

/// It stays loaded, since the cores call into it.
const SchemePlugin& opened_plugin(const std::string& path) {
  // A bare name would be looked for among the system's libraries.
  void* library = dlopen(std::filesystem::absolute(path).c_str(), RTLD_NOW);
  if (library == nullptr) throw InputError(fmt::format("UTRALAB_PLUGINS: {}", dlerror()));
  const auto* plugin = static_cast<const SchemePlugin*>(dlsym(library, "utralab_scheme_plugin"));
  if (plugin == nullptr) {
    throw InputError(fmt::format("UTRALAB_PLUGINS: {} has no UTRALAB_SCHEME_PLUGIN", path));
  }
  if (std::string_view(plugin->version) != UTRALAB_VERSION) {
    throw InputError(
        fmt::format("UTRALAB_PLUGINS: {} was built for utralab {}; build it again for {}", path,
                    plugin->version, UTRALAB_VERSION));
  }
  return *plugin;
}

}  // namespace

void load_plugins() {
  // A program that was given capabilities must not run its caller's code with them.
  const char* list = secure_getenv("UTRALAB_PLUGINS");
  std::istringstream paths(list != nullptr ? list : "");
  std::set<const SchemePlugin*> loaded;
  for (std::string path; std::getline(paths, path, ':');) {
    if (path.empty()) continue;
    const SchemePlugin& plugin = opened_plugin(path);
    if (!loaded.insert(&plugin).second) continue;
    for (const Scheme& scheme : plugin.schemes()) register_scheme(scheme);
  }
}

}  // namespace utralab
