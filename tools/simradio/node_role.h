// Which end of the link a simulated radio serves.
#pragma once

#include <array>
#include <string_view>

namespace utralab {

enum class NodeRole { nodeb, ue };
inline constexpr std::array<std::string_view, 2> kNodeRoleNames{"nodeb", "ue"};

}  // namespace utralab
