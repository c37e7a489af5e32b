// The two ends of the link.
#pragma once

#include <string>

namespace utralab {

enum class Role { nodeb, ue };

/// As in device arguments, JSON keys and the names of recordings.
inline std::string role_name(Role role) { return role == Role::nodeb ? "nodeb" : "ue"; }

inline std::string program_name(Role role) { return "utralab-" + role_name(role); }

}  // namespace utralab
