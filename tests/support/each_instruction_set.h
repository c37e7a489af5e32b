// Runs a check once for each form of the vector kernels that this CPU has.
#pragma once

#include <gtest/gtest.h>

#include "common/base/instruction_set.h"

namespace utralab {

template <class Check>
void for_each_instruction_set(Check check) {
  for (const std::string& name : instruction_sets()) {
    SCOPED_TRACE("instruction set " + name);
    use_instruction_set(name);
    check();
  }
  use_instruction_set("auto");
}

}  // namespace utralab
