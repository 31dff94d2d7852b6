#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace colla::server::access {

// Each may do all that the one before may. The numbers are those of v1::Role.
enum class Role { viewer = 1, operator_ = 2, author = 3 };

std::string_view toText(Role role);
std::optional<Role> parseRole(std::string_view text);

// What a client was let in as.
struct Pass {
  Role role = Role::author;
  std::string label;  // of its token; empty when it needed none
};

}  // namespace colla::server::access
