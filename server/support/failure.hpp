#pragma once

#include <stdexcept>
#include <string>

namespace colla::server {

// Something that a user asked for cannot be done. The text names the thing and the cause.
class Failure : public std::runtime_error {
 public:
  enum class Kind {
    malformed,
    unknownRequest,
    unsupportedVersion,
    badArgument,
    notFound,
    wrongState,
    invalidScore,
    unavailable,
    forbidden,
    limit,
    conflict,
    locked,
    late,
    internal
  };

  Failure(Kind kind, const std::string& text) : std::runtime_error(text), kind_(kind) {}
  Kind kind() const { return kind_; }

 private:
  Kind kind_;
};

}  // namespace colla::server
