// Tests that use the emulator's fixed ports.
#pragma once

#include <gtest/gtest.h>

#include "common/base/error.h"
#include "tools/emulator/wire/network_namespace.h"

namespace utralab {

/// The test, and all that it starts, have a network namespace of their own.
class InPrivateNetwork : public testing::Test {
 protected:
  void SetUp() override {
    try {
      emulator::enter_private_network();
    } catch (const InputError& error) {
      GTEST_SKIP() << error.what();
    }
  }
};

}  // namespace utralab
