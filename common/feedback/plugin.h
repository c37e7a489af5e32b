// A shared library that adds transmit diversity schemes to utralab's own programs, which load it
// when UTRALAB_PLUGINS names it.
#pragma once

#include <vector>

#include "common/feedback/scheme.h"

namespace utralab {

struct SchemePlugin {
  /// The version whose headers it was built with. Layouts may change, so a program takes only its
  /// own.
  const char* version;
  std::vector<Scheme> (*schemes)();
};

}  // namespace utralab

/// Write this once in the library, with a function that returns its schemes.
#define UTRALAB_SCHEME_PLUGIN(function)                 \
  extern "C" __attribute__((visibility("default")))     \
  const ::utralab::SchemePlugin utralab_scheme_plugin { \
    UTRALAB_VERSION, function                           \
  }
