// Tells the operator of trouble with clients, without letting a crowd of them flood the trace.
#pragma once

#include <functional>
#include <map>
#include <string>

#include "engine/time.hpp"

namespace colla::server::web {

class ClientWarnings {
 public:
  enum class Kind { refused, slow, dropped, vanished };
  using Tell = std::function<void(const std::string& text)>;

  explicit ClientWarnings(Tell tell) : tell_(std::move(tell)) {}

  // The first of a kind is told at once, and those that follow it closely are counted. Clients that
  // vanish are told of only as a crowd, since many a program leaves without a word.
  void add(Kind kind, const std::string& text, engine::Seconds now);
  // Tells the counts that are due.
  void flush(engine::Seconds now);

 private:
  struct Run {
    engine::Seconds until{};
    std::size_t untold = 0;
    std::string last;
  };

  Tell tell_;
  std::map<Kind, Run> runs_;
};

}  // namespace colla::server::web
