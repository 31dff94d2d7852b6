// Keeps pages of other sites from driving the server through a visitor's browser.
#pragma once

#include <optional>
#include <string>
#include <vector>

namespace colla::server::web {

class OriginCheck {
 public:
  // Each of `origins` is like "http://localhost:5173", or "null" for pages opened from disk. `hosts` are
  // further names of this server. Throws Failure.
  OriginCheck(bool onLoopback, const std::vector<std::string>& origins,
              const std::vector<std::string>& hosts = {});

  // Why a request with these headers is refused, if it is. Programs send no Origin, and pass.
  std::optional<std::string> refusal(const std::string& host, const std::optional<std::string>& origin,
                                     bool secure = false) const;

 private:
  bool answersTo(const std::string& name) const;

  bool onLoopback_;
  std::vector<std::string> origins_;
  std::vector<std::string> hosts_;  // those of the origins too
};

}  // namespace colla::server::web
