#include "common/base/text.h"

#include <array>

#include "common/base/text_file.h"
#include "tests/support/refusal.h"

namespace utralab {
namespace {

using namespace std::string_literals;

TEST(Text, EditDistanceCountsEachKindOfSlip) {
  EXPECT_EQ(edit_distance("kitten", "sitting"), 3);
  EXPECT_EQ(edit_distance("modle", "model"), 1);
  EXPECT_EQ(edit_distance("", "abc"), 3);
  EXPECT_EQ(edit_distance("abc", ""), 3);
  const std::array<std::string_view, 3> names{"rows", "axes", "plot"};
  EXPECT_EQ(suggestion(near_names("axis", names)), "; did you mean axes?");
  EXPECT_EQ(suggestion(near_names("weather", names)), ".");
}

TEST(Text, AWholeNumberKeepsEveryDigit) {
  EXPECT_EQ(written_integer("9223372036854775807"), 9223372036854775807);
  EXPECT_EQ(written_integer("\u22121.5k"), -1500);
  EXPECT_EQ(written_integer("9.3e18"), std::nullopt);
}

TEST(Text, QuotingDoesNotCutACharacterInTwo) {
  EXPECT_EQ(in_quotes(std::string(59, 'a') + "µs"), "'" + std::string(59, 'a') + "...'");
}

TEST(TextFile, EveryUnicodeEncodingGivesTheSameText) {
  for (const std::string& bytes :
       {"a\xC2\xB5\r\n"s, "a\0\xB5\0\n\0"s, "\xFE\xFF\0a\0\xB5\0\r"s,
        "\xFF\xFE\0\0a\0\0\0\xB5\0\0\0\n\0\0\0"s, "\0\0\0a\0\0\0\xB5\0\0\0\n"s}) {
    EXPECT_EQ(decoded_text(bytes, "f"), "aµ\n");
  }
  EXPECT_EQ(decoded_text("5 \xB5s, \xE9t\xE9", "f"), "5 \uFFFDs, \uFFFDt\uFFFD");
  EXPECT_REFUSAL(decoded_text("ELF\0\1\2"s, "f"), "f is not a text file");
}

}  // namespace
}  // namespace utralab
