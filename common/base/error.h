// The two ways in which a command fails.
#pragma once

#include <stdexcept>

namespace utralab {

/// Bad usage, settings or input: exit status 2. Any other exception is a failed run: status 1.
/// The message names the cause and, where it can, the remedy.
class InputError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

}  // namespace utralab
