// Reads inputs and scores back from the log. Calls throw Failure.
#pragma once

#include <deque>
#include <optional>
#include <string>
#include <vector>

#include "server/log/inputs.hpp"
#include "server/log/store/store.hpp"

namespace colla::server::log {

// A session's inputs in order, one chunk at a time. Their files come without their bytes.
class InputReader {
 public:
  InputReader(Store& store, std::string session, std::uint64_t firstNumber);

  // Null at the end. It lasts until `take`.
  const LoggedInput* peek();
  LoggedInput take();

 private:
  Store& store_;
  std::string session_;
  std::uint64_t firstNumber_;
  std::uint64_t next_;
  std::deque<LoggedInput> ahead_;
};

// What Setup held when the performance began.
std::vector<LoggedInput> setupOf(Store& store, const Performance& performance);
// The score that it began with, and its bytes. Nothing if there was none, or the log has lost it.
std::optional<input::Load> scoreOf(Store& store, const Performance& performance);

// Gives the files their bytes. False if the log lacks any.
bool fetch(Store& store, File& file);
bool fetch(Store& store, input::Load& load);
engine::Loaded compile(const input::Load& load);

}  // namespace colla::server::log
