#include "tools/channel/fading/profile_file.h"

#include "tools/channel/fading/fading_model.h"

namespace utralab {

static_assert(kLongestTapDelayNs / 1e9 <= kMaxPathDelayS);

std::vector<ProfilePath> read_profile_file(const std::filesystem::path& path) {
  std::vector<ProfilePath> paths;
  for (const auto& [delay_ns, power_db] : read_tap_table(path).taps) {
    paths.push_back({std::min(delay_ns, kLongestTapDelayNs), power_db});
  }
  return paths;
}

}  // namespace utralab
