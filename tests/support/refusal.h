// Checks that bad input is refused, and with what words.
#pragma once

#include <gmock/gmock.h>

#include "common/base/error.h"

#define EXPECT_REFUSAL(statement, words) \
  EXPECT_THAT([&] { statement; },        \
              ::testing::ThrowsMessage<::utralab::InputError>(::testing::HasSubstr(words)))
