#include "tools/scan/output/json_stream.h"

#include <gtest/gtest.h>

#include <functional>
#include <sstream>
#include <vector>

namespace utralab {
namespace {

TEST(JsonStream, WritesWhatTheLibraryDoes) {
  using Json = JsonStream::Json;
  Json whole{{"name", "two\nlines"}, {"notes", {"a", "b"}}};
  const std::vector<Json> items{{{"x", 1}, {"y", {2.5, nullptr}}}, 3};
  std::ostringstream text;
  JsonStream stream(text);
  stream.open_object(whole);
  stream.put_list("none", std::vector<Json>(), std::identity());
  stream.open_list("cells");
  stream.open_object({{"code", 7}});
  stream.put_list("items", items, std::identity());
  stream.close('}');
  stream.close(']');
  stream.close('}');

  whole["none"] = Json::array();
  whole["cells"].push_back({{"code", 7}, {"items", items}});
  EXPECT_EQ(text.str(), whole.dump(2));
}

}  // namespace
}  // namespace utralab
